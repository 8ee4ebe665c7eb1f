#pragma once

#include <optional>
#include <string>

#include "model/image.h"
#include "model/lens.h"

namespace tensio {

// What an uncalibrated camera with an ordinary macro lens is trusted to.
inline constexpr double kUncalibratedAspectSd = 0.001;
inline constexpr double kUncalibratedRadialSd = 0.01;

// Past this share at the picture's corners, the lens map is no longer sure to be one to one.
inline constexpr double kMostRadial = 0.2;

// What is known of one camera at one zoom. Uncertainties are standard, as shares.
struct Calibration {
  int width_px = 0;  // of the pictures that it is for
  int height_px = 0;
  std::string made_from;  // the methods used, in order

  Lens lens;
  double aspect_sd_share = kUncalibratedAspectSd;

  double radial_sd_share = kUncalibratedRadialSd;  // at the corners
  Region covered;  // where the distortion was measured; elsewhere it is a guess

  std::optional<double> px_per_mm;  // in ideal coordinates
  double scale_sd_share = 0;

  // The radial term times this is the share by which it moves a corner.
  [[nodiscard]] double corner_px2() const {
    return 0.25 * (1.0 * width_px * width_px + 1.0 * height_px * height_px);
  }
};

// All that a picture itself says of its camera.
inline Calibration uncalibrated(const ImageView& image) {
  const int width_px = image.bounds.width();
  const int height_px = image.bounds.height();
  return {.width_px = width_px,
          .height_px = height_px,
          .lens = {.centre_px = {0.5 * (width_px - 1), 0.5 * (height_px - 1)},
                   .aspect = image.pixel_aspect},
          .covered = image.bounds};
}

}  // namespace tensio
