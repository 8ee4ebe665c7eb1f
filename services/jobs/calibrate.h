// Finding a camera's scale and faults from pictures of a known thing.
//
//   const CalibrationOutcome outcome = calibrate({.target = CalibrationTarget::kSphere, .inputs =
//   inputs, .sphere_mm = 3}); write_new_file(path, calibration_text(outcome.calibration));
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "common/option.h"
#include "model/calibration.h"
#include "model/frame_source.h"
#include "present/digest/snapshot.h"
#include "present/result.h"
#include "present/text_table.h"
#include "setup/tracker_settings.h"

namespace tensio {

inline constexpr std::size_t kMostTargetPictures = 24;

enum class CalibrationTarget { kSphere, kNeedle, kGrid, kLiquid, kFilm, kBlank };
inline constexpr std::array<std::string_view, 6> kTargetNames = {"sphere", "needle", "grid",
                                                                 "liquid", "film",   "blank"};

struct CalibrationOrder {
  CalibrationTarget target = CalibrationTarget::kBlank;
  TrackerSettings tracker;
  std::vector<Input> inputs;
  std::vector<SharedSnapshot>
      pictures;  // from a camera, in place of inputs; not for a film or a blank
  std::optional<double> sphere_mm;
  std::optional<double> pitch_mm;
  std::optional<double> tension_mn_per_m;
  std::optional<double> size_sd_share;
};

// The options that describe the calibration's target.
Options target_options(CalibrationOrder& order);
// The measuring and source options that a calibration takes.
Options calibrating_options(TrackerSettings& settings);

struct CalibrationOutcome {
  Calibration calibration;
  Result result;
  TextTable details;
};

// Throws UserError, or CalibrationFailure if the pictures do not show what they should.
CalibrationOutcome calibrate(const CalibrationOrder& order);

}  // namespace tensio
