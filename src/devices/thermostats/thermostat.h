// What every bath, furnace controller and heater offers. A driver checks what it was told against
// what the device reports.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/diagnostics.h"
#include "model/thermostat_reading.h"

namespace tensio {

// One thread at a time. Errors, and the device's alarms, are UserError; after one, switch it off.
// A device that was unplugged is found and set up again by the next call that can reach it.
class Thermostat {
 public:
  virtual ~Thermostat() = default;

  // This has to be called about once a second, which also feeds a watchdog. It throws if the device
  // was switched on by `hold` or `set_power`, and no longer does as it was told.
  virtual ThermostatReading read() = 0;

  // A bare heater is given its power, from 0 to 1. All others are given their temperature.
  [[nodiscard]] virtual bool is_a_bare_heater() const { return false; }
  virtual void set_power(double /*share*/) {}
  virtual void hold(double /*celsius*/) {}

  // If this returns, the device has confirmed that it is off.
  virtual void switch_off() = 0;

  [[nodiscard]] virtual bool has_a_relay() const { return false; }
  virtual void pulse_relay() {}

  // Notices about the device's settings that its user should see.
  [[nodiscard]] virtual std::vector<Diagnostic> remarks() const { return {}; }
};

struct ThermostatSettings {
  static constexpr int kEurothermModeRegister = 273;

  std::string device;
  int baud = 0;  // 0 for the usual one of its model
  double most_c = 0;
  bool reads_probe = false;  // of a bath

  // These settings are for a Modbus controller.
  int address = 1;
  char parity = 'N';
  std::optional<int> decimals;
  int reading_register = 1;
  int set_point_register = 2;
  int mode_register = kEurothermModeRegister;  // holds 1 in manual mode; 0 stands for none
  double off_c = 0;

  char thermocouple = 'K';  // on the Arduino

  bool operator==(const ThermostatSettings&) const = default;
};

// A bath has a sensor of its own and may have a probe in the sample. Its set point applies to one
// of them, and frames take the probe's temperature if it does so there, or if the user asks.
inline ThermostatReading bath_reading(std::optional<double> bath_c, std::optional<double> probe_c,
                                      bool controls_by_probe) {
  if (!bath_c || !probe_c) return {};
  return {.celsius = probe_c, .control_c = controls_by_probe ? probe_c : bath_c, .bath_c = bath_c};
}

}  // namespace tensio
