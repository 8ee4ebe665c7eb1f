#pragma once

#include <optional>
#include <string>

#include "model/flow_table.h"
#include "model/image.h"
#include "model/lens.h"
#include "model/tone_curve.h"

namespace tensio {

// The standard uncertainties of an uncalibrated camera with an ordinary macro lens.
inline constexpr double kUncalibratedAspectSd = 0.001;
inline constexpr double kUncalibratedRadialSd = 0.01;

// Past this share at the picture's corners, the lens map is no longer sure to be one to one.
inline constexpr double kMostRadial = 0.2;
inline constexpr double kMostEdgeOffsetPx = 20;

// The known facts of one camera at one zoom. Uncertainties are standard, as shares.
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

  // A rolling shutter reads the bottom row this long after the top one. It has an uncertainty only
  // if it was measured.
  double readout_s = 0;
  std::optional<double> readout_sd_s;

  // An aspect that was fitted to drops' shapes has taken up part of any other distortion, and so
  // corrects that part too. This is how much of it, for a unit of each.
  double aspect_per_radial = 0;
  double aspect_per_edge_px = 0;

  std::optional<ToneCurve> curve;  // that was undone while it was made

  // The conditions under which a blank has measured `lens.edge_offset_px`. It holds for that focus
  // and light.
  struct Edge {
    double sd_px = 0;
    double radial_correlation = 0;  // of its error with that of the radial term
    double blur_px = 0;
    double clipping_px = 0;
  };
  std::optional<Edge> edge;

  FlowTable flow;

  // The radial term times this is the share by which it moves a corner.
  [[nodiscard]] double corner_px2() const {
    return 0.25 * (1.0 * width_px * width_px + 1.0 * height_px * height_px);
  }
};

// The calibration that a picture alone gives.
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
