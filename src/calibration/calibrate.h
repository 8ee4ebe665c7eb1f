// Makes calibrations from pictures of known things. docs/calibration.md says which to use when.
#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "model/measure_settings.h"

namespace tensio {

struct NamedPicture {
  std::string name;
  ImageView image;
};

// The pictures were read, but do not show what they should.
class CalibrationFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct CalibrationResult {
  Calibration calibration;
  double residual_before_px = 0;  // rms, without what has been fitted
  double residual_px = 0;

  // One picture's drop of a liquid. Tensions are in mN/m, or else in percent of the shared one.
  struct Drop {
    double bond = 0;
    double tension_before = 0;
    double tension = 0;
    double tension_left_out = 0;  // by a calibration from the other pictures
  };
  std::vector<Drop> drops;
  bool tension_is_relative = false;
};

// All pictures have one size. `settings` gives the region to look in, the uncertainty of the size,
// and any calibration whose distortion is kept.

// Scale, pixel aspect and skew.
CalibrationResult calibrate_by_sphere(std::span<const NamedPicture> pictures,
                                      const MeasureSettings& settings, double diameter_mm);

// The scale alone, from `settings.needle_mm`.
CalibrationResult calibrate_by_needle(std::span<const NamedPicture> pictures,
                                      const MeasureSettings& settings);

// Everything, over the part of the picture that the grid covers.
CalibrationResult calibrate_by_grid(std::span<const NamedPicture> pictures,
                                    const MeasureSettings& settings, double pitch_mm);

// The distortion that lets drops of several sizes share one tension. The scale comes from the
// settings, or from that tension if it is known.
CalibrationResult calibrate_by_liquid(std::span<const NamedPicture> pictures,
                                      const MeasureSettings& settings,
                                      std::optional<double> tension_mn_per_m);

}  // namespace tensio
