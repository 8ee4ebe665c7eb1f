// Two baths, a furnace's controller and the Arduino heater, as their manuals describe them.
#pragma once

#include "devices/thermostats/registry.h"
#include "support/emulated_line.h"

namespace tensio::test {

class EmulatedThermostat : public EmulatedDevice {
 public:
  static constexpr double kRoomC = 21.5;

  // Whether it keeps up anything but the temperature of the room.
  [[nodiscard]] virtual bool is_on() const = 0;

  // The probe is in the sample, which the room cools a little.
  [[nodiscard]] double probe_c() const { return celsius - kProbeLoss * (celsius - kRoomC); }

  double celsius = kRoomC;
  double hottest_c = kRoomC;
  int early_requests = 0;  // that came too soon after the last, and were ignored
  int writes = 0;

  // What is set at the panel. Each model has only some of these.
  double set_point_c = 20;
  bool is_started = false;
  bool shows_fahrenheit = false;
  bool uses_its_second_set_point = false;  // which is 70 °C
  bool controls_by_probe = false;
  bool is_in_manual_mode = false;  // a Eurotherm at a fixed power, or a Julabo under its keypad
  bool keys_are_locked = false;    // a Eurotherm then stays in its mode
  bool is_a_basic_model = false;   // without units, modes or further registers
  double ramp_k_per_s = INFINITY;  // of a Eurotherm's working set point

 protected:
  static constexpr double kProbeLoss = 0.052;

  // The temperature that it tends to, and the one at which its probe has the set point.
  virtual double aim_c(double seconds) = 0;
  [[nodiscard]] double bath_for(double wanted_c) const;

 private:
  void pass(double seconds) override;
};

// Of a model in kThermostatDrivers, switched off.
std::unique_ptr<EmulatedThermostat> emulated_thermostat(std::string_view model);

}  // namespace tensio::test
