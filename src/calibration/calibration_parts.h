// What the calibration methods share.
#pragma once

#include "calibration/calibrate.h"
#include "common/least_squares.h"
#include "fit/drop_outline.h"

namespace tensio {

// However small the scatter, no target is held square to the lens better than this.
inline constexpr double kLeastAspectSd = 1e-4;

// The settings' calibration with its scale removed, or else an ideal camera of the pictures' size.
Calibration starting_calibration(std::span<const NamedPicture> pictures,
                                 const MeasureSettings& settings, const std::string& method);

// The picture within the settings' region.
ImageView region_of(const NamedPicture& picture, const MeasureSettings& settings);

// The lens as the first parameters of a fit: aspect, skew, radial term and centre. Drops and grids
// hardly determine the last three, so weak priors hold them.
class LensParameters {
 public:
  static constexpr std::size_t kCount = 5;

  explicit LensParameters(const Calibration& start);
  [[nodiscard]] std::vector<FitParameter> start() const;
  [[nodiscard]] Lens lens_at(const std::vector<double>& values) const;

  // `residual_px` is what one standard deviation of a prior should weigh against.
  void add_priors(const std::vector<double>& values, double residual_px,
                  std::vector<double>& residuals) const;

  // Throws CalibrationFailure for a distortion that no measuring lens has.
  void store(const LeastSquaresFit& fit, double residual_px, Calibration& calibration) const;

 private:
  Vec2 middle_px_;
  double corner_px_;
  double aspect_;
};

// The outline of the drop or sphere in one picture.
struct TracedOutline {
  std::vector<Vec2> pixels;
  std::vector<float> nodes;
  DropPose pose;
  double residual_px = 0;
  double edge_sd_px = 0;
  double tension_per_aspect = 0;
  std::optional<double> px_per_mm;
  std::vector<Vec2> needle_pixels;  // the ends of the length that was measured
};

// Throws CalibrationFailure, with the picture's name and the cause.
TracedOutline trace_outline(const NamedPicture& picture, MeasureSettings settings,
                            const Calibration& calibration);

// Returns a fit that has converged, and otherwise throws CalibrationFailure, with this cause if it
// is undetermined.
LeastSquaresFit converged(LeastSquaresFit fit, const char* undetermined);

// The box around `pixels`.
Region box_around(const std::vector<Vec2>& pixels);

double root_mean_square(std::span<const double> values);

}  // namespace tensio
