#pragma once

#include "common/clocks.h"
#include "devices/pumps/pump.h"

namespace tensio {

// A drive that reports nothing, and is trusted to keep each rate until the next, but no longer than
// `valid_s`. That is what the bus asks of its listeners.
class TimedPump : public Pump {
 public:
  explicit TimedPump(const Clock& clock) : clock_(clock) {}

  void set_rate(double rate_ul_per_s) override {
    const double now_s = clock_.steady_s();
    odometer_.set_rate(now_s, rate_ul_per_s, now_s + valid_s);
  }
  void stop() override { set_rate(0); }
  [[nodiscard]] double travel_ul() const override { return odometer_.at(clock_.steady_s()); }
  [[nodiscard]] double coast_s() const override { return valid_s; }

  double valid_s = 0.5;

 private:
  const Clock& clock_;
  Odometer odometer_;
};

}  // namespace tensio
