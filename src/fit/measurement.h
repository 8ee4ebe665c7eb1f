// What one frame gives. What was not measured is absent, never 0 or NaN.
#pragma once

#include <bitset>
#include <optional>
#include <string_view>

#include "fit/geometry.h"

namespace tensio {

enum class Failure {
  kNone,
  kRegionOutside,
  kCalibrationMismatch,
  kBlank,
  kNoDrop,
  kEdgeUnclear,
  kLopsided,
  kNotADropShape,
  kBaselineMissesDrop,
  kCount,
};

enum class Warning {
  kNoScale,
  kNoDensity,
  kNoNeedle,
  kTaperedNeedle,
  kHolderOutOfView,
  kHolderUnclear,
  kNeedleInDrop,
  kHolderMoved,
  kScaleChanged,
  kOutsideCalibration,
  kShapeUndetermined,
  kWrongGeometry,
  kTooRound,
  kNotLaplacian,
  kFarFromLaplacian,
  kAsymmetric,
  kOutlineDisturbed,
  kSaturated,
  kPoorFocus,
  kTooFewPixels,
  kCount,
};

// "Short name: cause and what to do". Programs may match the part before the colon.
std::string_view describe(Failure failure);
std::string_view describe(Warning warning);

class Warnings {
 public:
  void add(Warning warning, bool applies = true) {
    if (applies) bits_.set(static_cast<std::size_t>(warning));
  }
  [[nodiscard]] bool has(Warning warning) const {
    return bits_.test(static_cast<std::size_t>(warning));
  }
  [[nodiscard]] bool none() const { return bits_.none(); }

 private:
  std::bitset<static_cast<std::size_t>(Warning::kCount)> bits_;
};

struct Measurement {
  Failure failure = Failure::kNone;
  Warnings warnings;
  std::optional<Geometry> geometry;

  std::optional<double> tension_mn_per_m;
  std::optional<double> tension_sd_mn_per_m;           // this frame's random error
  std::optional<double> tension_uncertainty_mn_per_m;  // standard, random and systematic together
  std::optional<double> area_mm2;
  std::optional<double> volume_mm3;
  std::optional<double> area_uncertainty_mm2;
  std::optional<double> volume_uncertainty_mm3;
  std::optional<double> height_mm;
  std::optional<double> base_diameter_mm;
  std::optional<double> apex_radius_mm;

  std::optional<double> bond;
  std::optional<double> worthington;
  std::optional<double> neumann;
  std::optional<double> contact_angle_deg;
  std::optional<double> contact_angle_left_deg;
  std::optional<double> contact_angle_right_deg;

  std::optional<double> residual_px;
  std::optional<double> px_per_mm;
  std::optional<double> tilt_deg;
  std::optional<double> apex_x_px;
  std::optional<double> apex_y_px;
  std::optional<double> blur_px;
  std::optional<int> edge_points;
};

}  // namespace tensio
