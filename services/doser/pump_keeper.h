// A pump for as long as its port is open, which may be many runs. The keeper knows where the
// plunger is, and whether the pump has confirmed that it stands still.
#pragma once

#include "control/step_runner.h"
#include "devices/pumps/timed_pump.h"
#include "doser/dose_settings.h"
#include "tensio/v1/events.pb.h"

namespace tensio {

// One thread at a time, but for `make_way`.
class PumpKeeper {
 public:
  // Without a pump it counts what the listeners on the bus were asked for. Throws UserError if the
  // pump cannot be opened.
  PumpKeeper(const DoseSettings& settings, const Clock& clock, NoticeSink notify);

  // These methods return the cause if the pump has failed, with an exception of any kind. Only a
  // stop may follow a failure. While a stop is waiting, `set_rate` may do nothing.
  std::optional<std::string> set_rate(double rate_ul_per_s);
  std::optional<std::string> stop();

  // Tells the driver whether a stop is waiting. Any thread may call.
  void make_way(bool for_a_stop) { pump_->stop_is_waiting = for_a_stop; }

  // A stop was asked for, so it has to be confirmed even if the pump was at rest when last heard.
  void doubt_its_rest() { may_be_moving_ = true; }

  // After a stop has failed, this raises the alarm or says that the pump is lost, once.
  void report_failure();

  // The travel counts from here.
  void begin_run() { run_zero_ul_ = pump_->travel_ul(); }
  // The plunger's place counts from here.
  void refill();

  [[nodiscard]] PumpPosition position() const;
  void fill(v1::Dose& dose) const;
  [[nodiscard]] std::vector<Diagnostic> remarks() const { return pump_->remarks(); }
  [[nodiscard]] const std::optional<std::string>& fault() const { return fault_; }
  [[nodiscard]] bool may_be_moving() const { return may_be_moving_; }

  // The device that passes rates on to listeners, or null if there is a pump.
  [[nodiscard]] TimedPump* listeners() { return listeners_; }

 private:
  template <typename Command>
  std::optional<std::string> attempt(const Command& command);
  void record(double reach_ul);

  const Clock& clock_;
  NoticeSink notify_;
  std::shared_ptr<Pump> pump_;
  TimedPump* listeners_ = nullptr;
  std::shared_ptr<PlungerRecord> record_;

  double run_zero_ul_ = 0;     // the pump's own travel when the run began
  double refill_zero_ul_ = 0;  // and when the syringe was refilled
  double least_doubt_ul_ = 0;  // the pump's own when it was opened, which is its resolution
  double other_doubt_ul_ = 0;  // from before it was opened, less what a refill has done away with
  PlungerRange last_way_;      // from where the last rate began to where it would end by itself
  PlungerRange possible_;      // the same for the last two rates

  bool may_be_moving_ = false;
  std::optional<std::string> fault_;  // until it confirms that it stands still
  std::optional<Diagnostic> alarm_;
  bool is_said_to_be_lost_ = false;
};

}  // namespace tensio
