// The PID loop of a bare heater. The target enters through the integral alone, so a step does not
// overshoot. Without gains it first learns them from one short pulse of heat, by Skogestad's rule
// for a process that integrates after a delay.
#pragma once

#include <array>
#include <optional>
#include <vector>

namespace tensio {

struct HeatGains {
  double power_per_k = 0;
  double integral_s = 0;
  double derivative_s = 0;

  bool operator==(const HeatGains&) const = default;
};

// Measures a furnace's answer to one pulse: it waits, heats until the temperature stirs, and lets
// it coast.
class PulseTest {
 public:
  // Returns the power from now on.
  double update(double time_s, double celsius, double target_c);

  [[nodiscard]] const std::optional<HeatGains>& gains() const { return gains_; }

 private:
  void begin_pulse(double time_s);
  void finish_if_level(double time_s);

  std::vector<std::array<double, 2>> readings_;  // time and °C; from the pulse on, the rise
  std::optional<double> on_s_;
  std::optional<double> off_s_;
  double rest_c_ = 0;  // when the pulse began
  double rest_k_per_s_ = 0;
  std::optional<HeatGains> gains_;
};

class HeatLoop {
 public:
  explicit HeatLoop(const std::optional<HeatGains>& gains) : gains_(gains) {}

  // The power from now on, from 0 to 1.
  double update(double time_s, double celsius, double target_c);

  // The heater is off. Gains that have been learnt stay.
  void rest() { *this = HeatLoop(gains_); }

  [[nodiscard]] const std::optional<HeatGains>& gains() const { return gains_; }

 private:
  std::optional<HeatGains> gains_;
  PulseTest test_;
  std::optional<double> time_s_;
  double smooth_c_ = 0;
  double slope_k_per_s_ = 0;
  double integral_ = 0;
};

}  // namespace tensio
