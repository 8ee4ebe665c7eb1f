#pragma once

#include <filesystem>

#include "common/option.h"
#include "control/heat_keeper.h"
#include "control/programme.h"
#include "devices/thermostats/registry.h"

namespace tensio {

struct HeatSettings {
  ThermostatSettings device;
  const ThermostatDriver* driver = nullptr;
  std::optional<double> most_c;
  std::optional<double> patience_s;
  std::optional<HeatGains> gains;
  std::optional<std::filesystem::path> picture_folder;

  // A thermostat that the program makes itself, in place of a device.
  std::shared_ptr<Thermostat> virtual_thermostat;

  [[nodiscard]] bool is_wanted() const { return !device.device.empty() || virtual_thermostat; }

  // Whether a thermostat that was opened by these settings can serve the others as it is.
  [[nodiscard]] bool names_the_same_thermostat(const HeatSettings& other) const {
    return device == other.device && driver == other.driver && most_c == other.most_c &&
           patience_s == other.patience_s && gains == other.gains &&
           virtual_thermostat == other.virtual_thermostat;
  }
};

// The heating options apply to a rehearsal too.
Options heating_options(HeatSettings& settings);
Options thermostat_options(HeatSettings& settings);

// These checks throw UserError.
void check_target(const HeatSettings& settings, double celsius);
void check_heat_steps(const HeatSettings& settings, const Programme& programme);
std::shared_ptr<Thermostat> open_thermostat(const HeatSettings& settings);

}  // namespace tensio
