// Decides the pump's rate from each reading of the drop, within the limits that keep drop and
// syringe safe. It knows no clock but the readings', so a rehearsal can run it at any speed.
//
//   Doser doser(limits, notify);
//   doser.start(programme);
//   for (const DropReading& reading : readings) {
//     if (doser.update(reading)) pump.set_rate(doser.state().rate_ul_per_s);
//   }
#pragma once

#include "control/step_runner.h"

namespace tensio {

struct DoseLimits {
  double rate_ul_per_s = 5;
  double travel_ul = 100;  // either way from where the pump was at first
};

struct DoseState {
  DoseActivity activity = DoseActivity::kIdle;
  double rate_ul_per_s = 0;
  double travel_ul = 0;
  std::optional<Diagnostic> fault;  // why it stopped, if not by request

  // While a programme runs.
  std::size_t step = 0;  // from 1
  std::size_t steps = 0;
  std::string step_text;
  std::optional<double> target;
  std::optional<double> remaining_s;
  std::optional<double> total_s;

  std::optional<PumpTraits> learnt;
};

// One thread at a time.
class Doser {
 public:
  Doser(const DoseLimits& limits, NoticeSink notify)
      : limits_(limits), notify_(std::move(notify)) {}
  Doser(const Doser&) = delete;
  Doser& operator=(const Doser&) = delete;

  // These throw UserError while it is busy, or for a volume beyond the limit.
  void start(const Programme& programme);
  void dose(double volume_ul);

  // The rate is 0 from now on, until it is started again. No cause means that it was asked to.
  void stop(const std::optional<Diagnostic>& cause = std::nullopt);

  // True if the state is new. That is at most some 25 times a second, unless it has to stop.
  bool update(const DropReading& reading);

  [[nodiscard]] const DoseState& state() const { return state_; }
  [[nodiscard]] bool is_busy() const { return runner_ || dose_to_ul_; }
  [[nodiscard]] double tick_s() const { return tick_s_; }

 private:
  double rate_for(const DropReading& reading);
  double programme_rate(const DropReading& reading);
  void check_drop(const DropReading& reading, double rate_ul_per_s) const;
  void check_programme(const DropReading& reading) const;
  void begin();
  [[nodiscard]] bool relies_on_the_drop() const;
  void watch_drop(const DropReading& reading);
  void set_rate(double rate_ul_per_s);

  DoseLimits limits_;
  NoticeSink notify_;
  Servo servo_;
  Programme programme_;
  std::optional<StepRunner> runner_;
  std::optional<double> dose_to_ul_;
  DoseState state_;

  std::optional<double> time_s_;  // of the last tick
  double tick_s_ = 0.05;
  std::optional<DropReading> last_drop_;
  int sightings_ = 0;
  bool checked_ = false;
};

}  // namespace tensio
