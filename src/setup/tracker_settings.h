// The set-up of every command that measures frames: its typed values, and what follows from them.
// setup/measure_options.h defines the options that fill it.
#pragma once

#include <optional>
#include <string>

#include "adsorption/isotherm.h"
#include "common/option.h"
#include "model/frame_source.h"
#include "model/measure_settings.h"
#include "tables/temperature_table.h"

namespace tensio {

struct ThermometerSettings {
  bool from_names = false;
  std::optional<TemperatureTable> table;
  bool from_thermostat = false;  // whose stage gives it to the frames

  [[nodiscard]] bool covers_every_frame() const { return from_names || table || from_thermostat; }
};

struct TrackerSettings {
  MeasureSettings measure;
  SourceOptions source;
  ThermometerSettings thermometer;
  bool frames_have_temperatures = false;  // recorded with them, and not from the thermometer
  bool learns_camera_first = false;
  std::optional<std::string> drop_density;  // a number, or a fluid's name
  std::optional<std::string> ambient_density;
  std::optional<double> temperature_c;
  std::optional<double> viscosity_mpa_s;
  Solution solution;  // only passed on to the rheometer

  // The options as their user typed them, and the calibration file's text. Runs record these.
  OptionTexts given;
  std::string calibration_text;
};

void set_calibration(TrackerSettings& settings, const std::string& name, const std::string& text);

// The density in kg/m³ of a phase, which is a number or a fluid's name. Throws UserError.
double density_of(const std::string& phase, std::optional<double> celsius);

// The densities at a temperature. Nothing if they are not given, or not known there.
std::optional<double> delta_rho_at(const TrackerSettings& settings, std::optional<double> celsius);
std::optional<double> ambient_density_at(const TrackerSettings& settings,
                                         std::optional<double> celsius);

// The viscosity difference as it was given or, failing that, of two named fluids. Throws UserError.
std::optional<double> viscosity_difference_mpa_s(const TrackerSettings& settings);

// The settings for measuring, with the densities worked out. Throws UserError if they do not go
// together.
MeasureSettings resolve(const TrackerSettings& settings);

}  // namespace tensio
