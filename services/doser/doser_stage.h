// The doser beside a tracker: it takes samples, drives the pump and publishes what it does.
// Whatever goes wrong, it stops the pump first.
#pragma once

#include <mutex>

#include "common/clocks.h"
#include "doser/dose_events.h"
#include "doser/dose_settings.h"
#include "tensio/v1/control.pb.h"

namespace tensio {

// Any thread may call. All but `state` and `describe` wait while the pump is spoken to.
class DoserStage {
 public:
  // The pump may be null.
  DoserStage(const DoseSettings& settings, std::shared_ptr<Pump> pump, const Clock& clock,
             EventSink sink, const NoticeSink& notify);

  void take(const v1::Sample& sample);

  // Has to be called several times a second, whether samples come or not.
  void watch();

  // A dose, a stop or the start of the programme. Throws UserError to refuse.
  void carry_out(const v1::Request& request);

  void stop(const Diagnostic& cause);

  // Stops the pump for good, and publishes that.
  void finish();

  // As last published.
  [[nodiscard]] DoseState state() const;
  void describe(v1::Status& status) const;

 private:
  void drive();
  void publish();
  [[nodiscard]] double stale_s() const;

  std::optional<Programme> programme_;
  std::shared_ptr<Pump> pump_;
  const Clock& clock_;
  EventSink sink_;

  std::mutex mutex_;  // over the doser and the pump
  DropReader reader_;
  Doser doser_;
  std::optional<double> time_s_;
  double sample_s_ = -INFINITY;  // these two by the steady clock
  double driven_s_ = -INFINITY;
  bool pump_failed_ = false;
  bool finished_ = false;

  mutable std::mutex shown_mutex_;  // the status must not wait for a slow pump
  DoseState shown_state_;
  v1::Dose shown_;
};

}  // namespace tensio
