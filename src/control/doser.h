// Decides the pump's rate from each reading of the drop, within the limits that keep drop and
// syringe safe. It has no clock of its own, so a rehearsal can run it at any speed, and it takes
// the travel from the pump.
//
//   Doser doser(limits, notify);
//   doser.start(programme);
//   for (const DropReading& reading : readings) {
//     if (doser.update(reading, {now_s, pump.travel_ul(), pump.coast_s()}))
//       pump.set_rate(doser.state().rate_ul_per_s);
//   }
#pragma once

#include "control/step_runner.h"

namespace tensio {

struct DoseLimits {
  double rate_ul_per_s = 5;
  double travel_ul = 100;  // either way from where the plunger was when the syringe was filled
};

struct DoseState {
  DoseActivity activity = DoseActivity::kIdle;
  double rate_ul_per_s = 0;
  double travel_ul = 0;
  std::optional<Diagnostic> fault;  // why it stopped, if not by request

  // These members hold while a programme runs.
  std::size_t step = 0;  // from 1
  std::size_t steps = 0;
  std::string step_text;
  bool skin_reference = false;
  std::optional<double> target;
  std::optional<std::array<double, 2>> cut_amplitude;  // what the step asks for, and what it gets
  std::optional<double> remaining_s;
  std::optional<double> total_s;

  std::optional<PumpTraits> learnt;
};

// One thread at a time.
class Doser {
 public:
  // `heat` may be null if no programme uses it.
  Doser(const DoseLimits& limits, NoticeSink notify, Heat* heat = nullptr)
      : limits_(limits), notify_(std::move(notify)), heat_(heat) {}
  Doser(const Doser&) = delete;
  Doser& operator=(const Doser&) = delete;

  // These methods throw UserError while the doser is busy, or for a volume that is beyond the limit
  // or the guard.
  void start(const Programme& programme);
  void dose(double volume_ul);

  // Call this before a start or `stop`, and between readings. It may lower the rate.
  void follow_pump(const PumpPosition& pump);

  // The rate is 0 from now on, until it is started again. No cause means that it was asked to.
  void stop(const std::optional<Diagnostic>& cause = std::nullopt);

  // Returns true if the state is new. That is at most some 25 times a second, unless the pump has
  // to stop.
  bool update(const DropReading& reading, const PumpPosition& pump);

  // Call this in place of readings, for a step that does not use the pump.
  void pass_time(const PumpPosition& pump);

  [[nodiscard]] const DoseState& state() const { return state_; }
  [[nodiscard]] bool is_busy() const { return runner_ || dose_to_ul_; }
  [[nodiscard]] bool uses_the_pump() const {
    return dose_to_ul_ || (runner_ && runner_->step().uses_the_pump());
  }
  [[nodiscard]] bool runs_a_programme() const { return runner_.has_value(); }
  [[nodiscard]] double tick_s() const { return std::max(tick_s_, pump_.abilities.tick_s); }
  [[nodiscard]] Drive drive() const {
    return {limits_.rate_ul_per_s, tick_s(), pump_.abilities, room_ul(1)};
  }

  // The time at which the drop's surface was new, if that is known.
  [[nodiscard]] std::optional<double> born_s() const { return born_s_; }

 private:
  void decide(const DropReading& reading);
  double rate_for(const DropReading& reading);
  double dose_rate();
  double programme_rate(const DropReading& reading);
  void check_drop(const DropReading& reading, double rate_ul_per_s) const;
  [[nodiscard]] bool plunger_is_unknown() const { return pump_.doubt_ul >= limits_.travel_ul; }
  void begin();
  [[nodiscard]] bool relies_on_the_drop() const;
  [[nodiscard]] bool has_no_guard() const;
  void watch_drop(const DropReading& reading);
  void watch_surface(const DropReading& reading);
  [[nodiscard]] bool jumped(const DropReading& from, const DropReading& to) const;
  [[nodiscard]] double room_ul(double rate_ul_per_s) const;
  [[nodiscard]] double within_room(double rate_ul_per_s) const;
  void check_room(double rate_ul_per_s);
  void set_rate(double rate_ul_per_s);

  DoseLimits limits_;
  NoticeSink notify_;
  Heat* heat_;
  PumpPosition pump_;
  Servo servo_;

  std::optional<StepRunner> runner_;
  std::optional<double> dose_to_ul_;
  int dose_sign_ = 1;
  DoseState state_;

  std::optional<double> time_s_;  // of the last tick
  double tick_s_ = 0.05;
  bool has_turned_ = false;  // or started or stopped, with the last rate
  std::optional<DropReading> last_drop_;
  int sightings_ = 0;
  int unguarded_sightings_ = 0;  // in a row
  bool said_near_the_limit_ = false;

  std::optional<double> born_s_;
  DropReading aged_drop_;  // the last that was the same drop
};

}  // namespace tensio
