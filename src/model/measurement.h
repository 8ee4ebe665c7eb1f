// What one frame gives. What was not measured is absent, never 0 or NaN.
#pragma once

#include <bitset>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "model/camera_effects.h"
#include "model/diagnostics.h"
#include "model/geometry.h"
#include "model/method.h"
#include "model/skin_outline.h"

namespace tensio {

class Warnings {
 public:
  void add(Warning warning, bool applies = true) {
    if (applies) bits_.set(static_cast<std::size_t>(warning));
  }
  [[nodiscard]] bool has(Warning warning) const {
    return bits_.test(static_cast<std::size_t>(warning));
  }
  void add(const Warnings& more) { bits_ |= more.bits_; }
  [[nodiscard]] bool none() const { return bits_.none(); }

 private:
  std::bitset<static_cast<std::size_t>(Warning::kCount)> bits_;
};

struct MethodEstimate {
  Method method;
  std::optional<double> tension_mn_per_m;
  std::optional<double> tension_sd_mn_per_m;
  std::optional<double> contact_angle_deg;
  std::string_view reason;
};

struct RegressionPoint {
  double depth_mm;
  double pressure_pa;
  double curvature_per_mm;
  double curvature_sd_per_mm;
};

struct Measurement {
  Failure failure = Failure::kNone;
  Method method{};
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
  std::optional<double> contact_angle_uncertainty_deg;  // of their mean

  std::optional<double> residual_px;
  std::optional<double> px_per_mm;
  std::optional<double> tilt_deg;
  std::optional<double> apex_x_px;
  std::optional<double> apex_y_px;
  std::optional<double> blur_px;
  std::optional<int> edge_points;

  std::optional<double> delta_rho_kg_per_m3;  // that was used
  std::optional<double> density_kg_per_m3;    // from the mass
  std::optional<double> density_uncertainty_kg_per_m3;
  std::optional<double> temperature_c;

  bool clipped = false;  // the bright side of the edge, whether that matters or not
  double clipping_px = 0;
  double edge_sd_px = 0;  // of the outline's position, by the edge model
  CameraEffects effects{};
  std::shared_ptr<const SkinOutline> outline;  // only if a skin is to be measured

  std::vector<MethodEstimate> estimates;

  // events.proto defines the members below.
  std::vector<RegressionPoint> regression;
  std::optional<double> apex_pressure_pa;
  std::optional<double> linearity_p;
  std::optional<double> least_linear_depth_mm;
};

// The failure or the warning that explains it; empty if there is a tension.
std::string_view why_no_tension(const Measurement& result);

}  // namespace tensio
