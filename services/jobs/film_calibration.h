// Calibrations that read whole films, and so need a source of frames and the rheometer.
#pragma once

#include <optional>
#include <vector>

#include "calibration/calibrate_by_blank.h"
#include "model/frame_source.h"
#include "setup/tracker_settings.h"

namespace tensio {

// Both functions read their inputs more than once, so those have to be files. They throw UserError,
// or CalibrationFailure if the pictures do not show what they should.

// Aspect, skew and readout, from films or from stills of drops of several sizes. It uses at most
// the first 2,000 frames of each input.
CalibrationResult calibrate_by_film(const std::vector<Input>& inputs,
                                    const TrackerSettings& settings);

// The films are of one clean liquid on one rig.
BlankResult calibrate_by_blank(const std::vector<Input>& inputs, const TrackerSettings& settings,
                               std::optional<double> tension_mn_per_m);

}  // namespace tensio
