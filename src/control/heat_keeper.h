// Judges each reading of a thermostat: whether it is steady, whether the heat has to go off, and
// for a bare heater its power. It has no clock and no device of its own.
#pragma once

#include <cmath>
#include <deque>

#include "control/heat.h"
#include "control/heat_loop.h"
#include "model/thermostat_reading.h"

namespace tensio {

struct HeatLimits {
  double most_c = 0;
  double patience_s = 0;  // within which heating has to show
};

// One thread at a time.
class HeatKeeper {
 public:
  // With a loop, the device is a bare heater whose power the keeper sets.
  HeatKeeper(const HeatLimits& limits, std::optional<HeatLoop> loop, NoticeSink notify)
      : limits_(limits), loop_(std::move(loop)), notify_(std::move(notify)) {}

  void aim(double celsius, const Steadiness& steadiness);

  // Without a cause, the heat goes off because the user asked.
  void switch_off(const std::optional<Diagnostic>& cause = std::nullopt);

  // Returns the cause if the heat has to go off, and leaves that to the caller.
  [[nodiscard]] std::optional<Diagnostic> update(double time_s, const ThermostatReading& reading);

  // Call this when the device did not answer.
  void lose_reading();

  [[nodiscard]] const HeatState& state() const { return state_; }

 private:
  struct Reading {
    double time_s, celsius, control_c, power;
  };

  void judge_steadiness();
  [[nodiscard]] std::optional<Diagnostic> heat_blind(double time_s, double least_c);
  bool is_warming_up(double celsius);
  [[nodiscard]] std::optional<Diagnostic> check_effect();

  HeatLimits limits_;
  std::optional<HeatLoop> loop_;
  NoticeSink notify_;
  Steadiness steadiness_;
  HeatState state_;
  std::deque<Reading> window_;
  std::optional<Reading> last_progress_;
  std::optional<Reading> last_change_;
  bool was_too_hot_ = false;

  // While a sensor that cannot read a cold furnace is warmed into its range.
  std::optional<double> blind_since_s_;
  double warm_enough_c_ = -INFINITY;
  std::optional<double> coasting_peak_c_;
};

}  // namespace tensio
