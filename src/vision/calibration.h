#pragma once

#include <optional>
#include <string>

#include "vision/lens.h"

namespace tensio {

// Square pixels and a lens square to the scene are trusted this far.
inline constexpr double kUncalibratedAspectSd = 0.001;

// What is known of one camera at one zoom. Uncertainties are standard, as shares.
struct Calibration {
  int width_px = 0;  // of the pictures that it is for
  int height_px = 0;
  std::string made_from;  // the methods used, in order

  Lens lens;
  double aspect_sd_share = kUncalibratedAspectSd;

  std::optional<double> px_per_mm;  // in ideal coordinates
  double scale_sd_share = 0;
};

}  // namespace tensio
