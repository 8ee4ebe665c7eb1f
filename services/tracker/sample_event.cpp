#include "tracker/sample_event.h"

#include <array>
#include <cmath>

#include "formats/sample_effects.h"
#include "methods/registry.h"

namespace tensio {
namespace {

struct NumberField {
  std::optional<double> Measurement::*value;
  void (v1::Sample::*set)(double);
};

constexpr auto kNumberFields = std::to_array<NumberField>({
    {&Measurement::tension_mn_per_m, &v1::Sample::set_tension_mn_per_m},
    {&Measurement::tension_sd_mn_per_m, &v1::Sample::set_tension_sd_mn_per_m},
    {&Measurement::tension_uncertainty_mn_per_m, &v1::Sample::set_tension_uncertainty_mn_per_m},
    {&Measurement::area_mm2, &v1::Sample::set_area_mm2},
    {&Measurement::volume_mm3, &v1::Sample::set_volume_mm3},
    {&Measurement::area_uncertainty_mm2, &v1::Sample::set_area_uncertainty_mm2},
    {&Measurement::volume_uncertainty_mm3, &v1::Sample::set_volume_uncertainty_mm3},
    {&Measurement::bond, &v1::Sample::set_bond},
    {&Measurement::worthington, &v1::Sample::set_worthington},
    {&Measurement::neumann, &v1::Sample::set_neumann},
    {&Measurement::residual_px, &v1::Sample::set_residual_px},
    {&Measurement::contact_angle_deg, &v1::Sample::set_contact_angle_deg},
    {&Measurement::contact_angle_left_deg, &v1::Sample::set_contact_angle_left_deg},
    {&Measurement::contact_angle_right_deg, &v1::Sample::set_contact_angle_right_deg},
    {&Measurement::contact_angle_uncertainty_deg, &v1::Sample::set_contact_angle_uncertainty_deg},
    {&Measurement::height_mm, &v1::Sample::set_height_mm},
    {&Measurement::base_diameter_mm, &v1::Sample::set_base_diameter_mm},
    {&Measurement::apex_radius_mm, &v1::Sample::set_apex_radius_mm},
    {&Measurement::px_per_mm, &v1::Sample::set_px_per_mm},
    {&Measurement::tilt_deg, &v1::Sample::set_tilt_deg},
    {&Measurement::apex_x_px, &v1::Sample::set_apex_x_px},
    {&Measurement::apex_y_px, &v1::Sample::set_apex_y_px},
    {&Measurement::blur_px, &v1::Sample::set_blur_px},
    {&Measurement::temperature_c, &v1::Sample::set_temperature_c},
    {&Measurement::density_kg_per_m3, &v1::Sample::set_density_kg_per_m3},
    {&Measurement::density_uncertainty_kg_per_m3, &v1::Sample::set_density_uncertainty_kg_per_m3},
    {&Measurement::apex_pressure_pa, &v1::Sample::set_apex_pressure_pa},
    {&Measurement::linearity_p, &v1::Sample::set_linearity_p},
    {&Measurement::least_linear_depth_mm, &v1::Sample::set_least_linear_depth_mm},
});

void add_methods(const Measurement& measurement, v1::Sample& sample) {
  sample.mutable_method()->assign(name_of(measurement.method));
  for (const MethodEstimate& estimate : measurement.estimates) {
    v1::Sample::Estimate& out = *sample.add_estimates();
    out.mutable_method()->assign(name_of(estimate.method));
    out.mutable_reason()->assign(estimate.reason);
    if (estimate.contact_angle_deg) out.set_contact_angle_deg(*estimate.contact_angle_deg);
    if (!estimate.tension_mn_per_m) continue;
    out.set_tension_mn_per_m(*estimate.tension_mn_per_m);
    out.set_tension_sd_mn_per_m(*estimate.tension_sd_mn_per_m);
  }
  for (const RegressionPoint& point : measurement.regression) {
    if (!std::isfinite(point.curvature_per_mm + point.curvature_sd_per_mm)) continue;
    v1::Sample::RegressionPoint& out = *sample.add_regression();
    out.set_depth_mm(point.depth_mm);
    out.set_pressure_pa(point.pressure_pa);
    out.set_curvature_per_mm(point.curvature_per_mm);
    out.set_curvature_sd_per_mm(point.curvature_sd_per_mm);
  }
}

void add_outline(const SkinOutline& outline, v1::Sample::Outline& out) {
  // More digits would only lengthen a line of text.
  const auto rounded = [](double px) { return std::round(1e4 * px) / 1e4; };
  for (const Vec2 point : outline.points_px) {
    out.add_radius_px(rounded(point.x));
    out.add_from_holder_px(rounded(point.y));
  }
  out.set_centre_px(rounded(outline.view.centre_px));
  out.set_picture_height_px(outline.view.picture_height_px);
  out.set_radial_uncertainty_per_px2(outline.view.radial_sd_per_px2);
  out.set_edge_uncertainty_px(rounded(outline.view.edge_sd_px));
}

}  // namespace

void fill_sample(const Frame& frame, const Measurement& measurement, v1::Sample& sample) {
  sample.Clear();
  sample.set_frame(frame.index);
  if (frame.time_s) sample.set_time_s(*frame.time_s);
  if (frame.arrival_unix_s) sample.set_arrival_unix_s(*frame.arrival_unix_s);
  if (frame.lost_before > 0) sample.set_frames_lost(frame.lost_before);
  if (frame.surface_age_s) sample.set_surface_age_s(*frame.surface_age_s);
  if (frame.temperature_is_steady) sample.set_temperature_steady(*frame.temperature_is_steady);
  sample.mutable_source()->assign(frame.source);
  for (const NumberField& field : kNumberFields) {
    const std::optional<double>& value = measurement.*field.value;
    if (value && std::isfinite(*value)) (sample.*field.set)(*value);
  }
  add_methods(measurement, sample);
  if (measurement.outline) add_outline(*measurement.outline, *sample.mutable_outline());
  if (measurement.tension_mn_per_m) put_effects(measurement.effects, sample);
  if (measurement.edge_points) sample.set_edge_points(*measurement.edge_points);
  if (measurement.geometry) sample.mutable_geometry()->assign(name_of(*measurement.geometry));
  for (int i = 0; i < static_cast<int>(Warning::kCount); ++i) {
    const auto warning = static_cast<Warning>(i);
    if (measurement.warnings.has(warning)) sample.add_warnings()->assign(describe(warning));
  }
  if (!frame.fault.empty())
    sample.set_reason(Diagnostic(Failure::kUnreadable, std::string(frame.fault)).text());
  if (measurement.failure != Failure::kNone)
    sample.mutable_reason()->assign(describe(measurement.failure));
}

}  // namespace tensio
