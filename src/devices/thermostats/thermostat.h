// What every bath, furnace controller and heater offers. A driver checks what it was told against
// what the device reports.
#pragma once

#include <optional>
#include <string>

namespace tensio {

struct ThermostatReading {
  std::optional<double> celsius;    // at the sample; nothing if the sensor is open
  std::optional<double> control_c;  // of a bath whose outside probe gives the first
};

// One thread at a time. Errors, and the device's alarms, are UserError; after one, switch it off.
class Thermostat {
 public:
  virtual ~Thermostat() = default;

  // It has to be called about once a second, which also feeds a watchdog. It throws if the device
  // was switched on by `hold` or `set_power`, and no longer does as it was told.
  virtual ThermostatReading read() = 0;

  // A bare heater is given its power, from 0 to 1. All others are given their temperature.
  [[nodiscard]] virtual bool is_a_bare_heater() const { return false; }
  virtual void set_power(double /*share*/) {}
  virtual void hold(double /*celsius*/) {}

  // If it returns, the device has confirmed it.
  virtual void switch_off() = 0;

  [[nodiscard]] virtual bool has_a_relay() const { return false; }
  virtual void pulse_relay() {}
};

struct ThermostatSettings {
  std::string device;
  int baud = 0;  // 0 for the usual one of its model
  double most_c = 0;
  bool reads_probe = false;  // of a bath

  // Of a Modbus controller.
  int address = 1;
  char parity = 'N';
  std::optional<int> decimals;
  int reading_register = 1;
  int set_point_register = 2;
  double off_c = 0;

  char thermocouple = 'K';  // on the Arduino
};

}  // namespace tensio
