#pragma once

#include <optional>

namespace tensio {

// A thermostat's report at one moment.
struct ThermostatReading {
  std::optional<double> celsius;  // at the sample; nothing if a sensor is open

  // Where these differ from the sample's: the temperature that the set point applies to, and that
  // of the bath itself.
  std::optional<double> control_c;
  std::optional<double> bath_c;

  // The sample is colder than `celsius`, which is the least that its sensor can tell.
  bool is_under_range = false;

  std::optional<bool> is_on;  // whoever switched it on; nothing if the device did not say
};

}  // namespace tensio
