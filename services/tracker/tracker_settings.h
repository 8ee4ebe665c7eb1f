// The options of every command that measures frames.
#pragma once

#include <filesystem>
#include <map>

#include "adsorption/isotherm.h"
#include "common/option.h"
#include "model/frame_source.h"
#include "model/measure_settings.h"
#include "tracker/overlay.h"
#include "tracker/thermometer.h"

namespace tensio {

// As the user gave them.
struct TrackerSettings {
  MeasureSettings measure;
  SourceOptions source;
  ThermometerSettings thermometer;
  bool frames_have_temperatures = false;  // in some other way
  bool learns_camera_first = false;

  std::optional<std::string> drop_density;  // a number, or a fluid's name
  std::optional<std::string> ambient_density;
  std::optional<double> temperature_c;
  std::optional<double> viscosity_mpa_s;
  Solution solution;  // only passed on to the rheometer

  // The same as text, by `setting_key`, and the calibration file's.
  std::map<std::string, std::string> given;
  std::string calibration_text;

  std::optional<std::filesystem::path> overlay_folder;
  int overlay_every = 25;
};

// They write into `settings`, which has to outlive them.
Options measure_options(TrackerSettings& settings);
Options source_options(TrackerSettings& settings);
Options overlay_options(TrackerSettings& settings);

void set_calibration(TrackerSettings& settings, const std::string& name, const std::string& text);

// Null unless overlays are wanted.
std::unique_ptr<OverlayFolder> open_overlays(const TrackerSettings& settings,
                                             const std::vector<Input>& inputs);

// At this temperature. Nothing if they are not given, or not known there.
std::optional<double> delta_rho_at(const TrackerSettings& settings, std::optional<double> celsius);
std::optional<double> ambient_density_at(const TrackerSettings& settings,
                                         std::optional<double> celsius);

// As it was given or, failing that, of two fluids that were named. Throws UserError.
std::optional<double> viscosity_difference_mpa_s(const TrackerSettings& settings);

// With the densities worked out. Throws UserError.
MeasureSettings resolve(const TrackerSettings& settings);

}  // namespace tensio
