#include "measure/appraisal.h"

#include <algorithm>
#include <cmath>

#include "common/statistics.h"
#include "measure/clipping.h"
#include "measure/contact_angle.h"
#include "measure/folded_outline.h"
#include "measure/hidden_reflection.h"
#include "measure/residual_pattern.h"

namespace tensio {
namespace {

// The fit hides whatever part of a smooth error mimics tension. This many times the part that stays
// in the residuals puts a wrong pixel aspect, the worst case, within two uncertainties.
constexpr double kHiddenPatternShare = 1.25;

// Past this relative uncertainty from the shape alone, a tension would only mislead.
constexpr double kMostShapeUncertainty = 0.2;

// Below these, 0.1 % of pixel aspect moves tension by more than about 0.7 %.
constexpr double kLeastWorthington = 0.3;
constexpr double kLeastNeumann = 0.3;

constexpr double kNoticeablePatternPx = 0.06;
constexpr double kNoticeablePatternUncertainty = 0.012;
constexpr double kNoticeableAsymmetryShare = 0.001;  // of the half width
constexpr double kGrossPatternShare = 0.01;          // of the half width
constexpr double kGrossPatternPx = 0.4;
constexpr double kGrossMissShare = 0.03;  // of the half width, at the foot

constexpr double kNoticeableClippingShare = 0.01;  // of tension, or where there is none of area
constexpr double kLeastUndisturbedShare = 0.8;
constexpr double kPoorFocusPx = 2.5;
constexpr double kPoorFocusShare = 0.012;  // of the half width
constexpr double kLeastHalfWidthPx = 50;
constexpr double kMostTaperRad = to_radians(1);
constexpr double kClearHolderSdPx = 2;
constexpr double kNoticeableAreaShare = 0.02;
constexpr double kNoticeableAngleRad = to_radians(2);
constexpr double kExtrapolationShare = 0.12;

struct Scale {
  double px_per_mm;
  double given_sd_share = 0;
  double random_sd_share = 0;
  double share_per_edge_px = 0;  // every edge moved outward
  double share_per_aspect = 0;
};

std::optional<Scale> scale_of(const DropFit& drop, const MeasureSettings& settings,
                              Warnings& warnings) {
  if (!settings.needle_mm) {
    if (settings.px_per_mm) return Scale{*settings.px_per_mm, settings.scale_sd_share};
    if (drop.calibration.px_per_mm)
      return Scale{*drop.calibration.px_per_mm, drop.calibration.scale_sd_share};
    warnings.add(Warning::kNoScale);
    return std::nullopt;
  }
  const std::optional<Needle>& needle = drop.holder.needle;
  warnings.add(Warning::kNoNeedle, !needle);
  if (!needle) return std::nullopt;
  // Over a short length, noise alone gives the sides an angle.
  const double taper_sd_rad = std::sqrt(12 * needle->width_variance_px2) / needle->length_px;
  warnings.add(Warning::kTaperedNeedle, needle->taper_rad > kMostTaperRad + 3 * taper_sd_rad);
  return Scale{needle->width_px / *settings.needle_mm, settings.scale_sd_share,
               std::sqrt(needle->width_variance_px2) / needle->width_px, 2 / needle->width_px,
               square(needle->direction.x)};
}

// A polynomial is trusted a little way beyond what it was fitted to.
bool leaves(const DropFit& drop, const Region& covered) {
  const double allowance_px = kExtrapolationShare * std::max(covered.width(), covered.height());
  for (const int side : kSides) {
    for (const double share : {0.0, 0.5, 1.0}) {
      const Vec2 pixel = drop.scene.lens.to_pixel(
          drop.outline
              .at_node(side,
                       static_cast<int>(share * drop.free_arc.last_arc[side] * kProfileIntervals))
              .position);
      if (drop.scene.image.bounds.holds(pixel, 0) && !covered.holds(pixel, -allowance_px))
        return true;
    }
  }
  return false;
}

struct Distortion {
  double aspect_sd_share;
  double scale_sd_share;
  FrameDoubts doubts;
};

// Radial distortion magnifies the drop and the needle differently, and stretches a drop that is off
// centre.
Distortion distortion_of(const DropFit& drop, bool scaled_by_needle, Measurement& result) {
  const Calibration& calibration = drop.calibration;
  const bool outside = leaves(drop, calibration.covered);
  result.warnings.add(Warning::kOutsideCalibration, outside);
  const FrameDoubts doubts{
      scaled_by_needle, calibration.aspect_sd_share + (outside ? kUncalibratedAspectSd : 0),
      calibration.radial_sd_share + (outside ? kUncalibratedRadialSd : 0), result.edge_sd_px};
  const auto radial_sd_at = [&](Vec2 place) {
    const Vec2 offset = place - calibration.lens.centre_px;
    return doubts.radial_sd_share * dot(offset, offset) / calibration.corner_px2();
  };
  const double at_drop =
      radial_sd_at(drop.outline.from_local({0, 0.3 * drop.outline.pose().size_px}));
  const std::optional<Needle>& needle = drop.holder.needle;
  const double at_needle =
      scaled_by_needle ? radial_sd_at(needle->base + 0.5 * needle->length_px * needle->direction)
                       : 0;
  return {std::hypot(doubts.aspect_sd_share, 2 * at_drop), 2 * at_drop - at_needle, doubts};
}

void describe_picture(const DropFit& drop, double half_width_px, Measurement& result) {
  const DropPose& pose = drop.outline.pose();
  const Vec2 apex_px = drop.scene.lens.to_pixel(pose.apex_px);
  const double blur_px = drop.scene.style.blur_px;
  const bool apex_below = std::cos(pose.axis_rad) > 0;
  result.geometry = geometry_of(drop.hanging, apex_below);
  result.tilt_deg = to_degrees(std::remainder(pose.axis_rad, kPi));
  result.apex_x_px = apex_px.x;
  result.apex_y_px = apex_px.y;
  result.residual_px = drop.fit.residual_px;
  result.blur_px = blur_px;
  result.edge_points = drop.fit.inliers;
  result.bond = std::abs(pose.beta());
  result.clipped = is_clipped(drop.meter.edges(), drop.scene.image);
  if (result.clipped)
    result.clipping_px = drop.clipping_px ? *drop.clipping_px : clipping_shift_px(drop);
  result.edge_sd_px = drop.edge_model->position_sd_px(
      {blur_px, result.clipping_px, drop.scene.image.declares_curve}, drop.calibration);
  result.warnings.add(Warning::kPoorFocus,
                      blur_px > std::max(kPoorFocusPx, kPoorFocusShare * half_width_px));
  result.warnings.add(Warning::kTooFewPixels, half_width_px < kLeastHalfWidthPx);
  result.warnings.add(Warning::kNeedleInDrop, !drop.hanging && drop.free_arc.first_arc > 0);
  // A resting drop's apex may well be hidden by its needle; a hanging drop's has no such excuse.
  const double shown_share =
      drop.hanging ? 1 - drop.free_arc.first_arc / drop.free_arc.mean_last_arc() : 1;
  result.warnings.add(Warning::kOutlineDisturbed,
                      shown_share * drop.fit.inliers <
                          kLeastUndisturbedShare * static_cast<double>(drop.meter.edges().size()));
}

void add_size(const DropFit& drop, const std::optional<Scale>& scale, Measurement& result) {
  const DropPose& pose = drop.outline.pose();
  const ProfilePoint end = drop.outline.profile().at(drop.free_arc.mean_last_arc());
  const double apex_radius = drop.outline.profile().apex_radius();
  const double mm_per_unit = scale ? pose.size_px / scale->px_per_mm : 0;
  const double bond = std::abs(pose.beta());
  result.neumann = bond * end.z / apex_radius;
  if (scale) {
    result.px_per_mm = scale->px_per_mm;
    result.apex_radius_mm = apex_radius * mm_per_unit;
  }
  result.warnings.add(Warning::kHolderOutOfView, drop.holder.kind == HolderKind::kOutOfView);
  if (!drop.holder.is_seen()) return;
  if (drop.hanging) {
    // The liquid hangs from its own neck, even where the tube is wider.
    result.worthington = bond * end.volume / (2 * kPi * end.x * square(apex_radius));
  }
  if (!scale) return;
  result.area_mm2 = end.area * square(mm_per_unit);
  result.volume_mm3 = end.volume * square(mm_per_unit) * mm_per_unit;
  result.height_mm = end.z * mm_per_unit;
  result.base_diameter_mm = 2 * end.x * mm_per_unit;
}

// Area goes with the square of a length and volume with its cube. Both also end at the holder.
void add_size_uncertainties(const DropFit& drop, const Scale& scale, const Distortion& distortion,
                            double holder_sd_px, Measurement& result) {
  const double area_mm2 = *result.area_mm2;
  const double volume_mm3 = *result.volume_mm3;
  const double edge_sd_px = distortion.doubts.edge_sd_px;
  const double radius_px = 3 * volume_mm3 / area_mm2 * scale.px_per_mm;
  const double length_sd_share =
      std::sqrt(square(scale.given_sd_share) + square(scale.random_sd_share) +
                square(distortion.scale_sd_share) + square(distortion.aspect_sd_share / 3) +
                square(edge_sd_px * (1 / radius_px - scale.share_per_edge_px)));
  const double holder_sd_mm = std::hypot(holder_sd_px, edge_sd_px) / scale.px_per_mm;
  const double base_mm = *result.base_diameter_mm;
  // Where the outline meets the holder at a slant, more of it lies within a given depth.
  constexpr double kLeastSine = 0.05;
  const double sine = std::max(
      std::sin(drop.outline.profile().at(drop.free_arc.mean_last_arc()).angle_rad), kLeastSine);
  result.area_uncertainty_mm2 =
      std::hypot(2 * length_sd_share * area_mm2, kPi * base_mm * holder_sd_mm / sine);
  result.volume_uncertainty_mm3 =
      std::hypot(3 * length_sd_share * volume_mm3, kPi / 4 * square(base_mm) * holder_sd_mm);
}

// Whether the doubt about the holder's place is enough to spoil the area or the angle.
bool holder_matters(const DropFit& drop, double holder_sd_px) {
  if (holder_sd_px <= kClearHolderSdPx) return false;
  const auto end_at = [&](double deeper_px) {
    Holder moved = drop.holder;
    moved.point = moved.point + deeper_px * moved.inward;
    return drop.outline.profile().at(moved.free_arc_of(drop.outline, 0).mean_last_arc());
  };
  const ProfilePoint shallow = end_at(-holder_sd_px);
  const ProfilePoint deep = end_at(holder_sd_px);
  return deep.area - shallow.area > kNoticeableAreaShare * (deep.area + shallow.area) ||
         (!drop.hanging && deep.angle_rad - shallow.angle_rad > 2 * kNoticeableAngleRad);
}

// A round drop takes its axis from whatever deforms it most. If that is not along the needle, it is
// distortion and not gravity.
bool leans_from_its_needle(const DropFit& drop) {
  constexpr double kMostLeanRad = to_radians(7);
  return drop.hanging && drop.holder.needle &&
         std::abs(cross(drop.outline.axis(), drop.holder.needle->direction)) >
             std::sin(kMostLeanRad);
}

// The capillary length follows from the scale alone. Molten silicon's is 6 mm, and only two liquids
// of nearly one density have a longer one.
void warn_of_slips(double tension_mn_per_m, double delta_rho_kg_per_m3,
                   const MeasureSettings& settings, Warnings& warnings) {
  constexpr double kMostTensionBetweenLiquids = 100;
  constexpr double kMostMeltTension = 3000;
  constexpr double kLongestCapillaryMm = 8;
  constexpr double kShortestCapillaryMm = 0.01;
  constexpr double kDensestGPerCm3 = 20;
  constexpr double kLeastTensionBetweenMatchedLiquids = 1;
  const double capillary_mm =
      std::sqrt(1e3 * tension_mn_per_m / (delta_rho_kg_per_m3 * kStandardGravityMPerS2));
  const bool in_grams = settings.delta_rho_kg_per_m3 && delta_rho_kg_per_m3 < kDensestGPerCm3 &&
                        tension_mn_per_m < kLeastTensionBetweenMatchedLiquids &&
                        capillary_mm < kLongestCapillaryMm;
  warnings.add(Warning::kImplausibleDensity, in_grams);
  warnings.add(
      Warning::kImplausible,
      tension_mn_per_m > kMostMeltTension || capillary_mm < kShortestCapillaryMm ||
          (capillary_mm > kLongestCapillaryMm && tension_mn_per_m > kMostTensionBetweenLiquids));
}

void add_tension(const DropFit& drop, const Sensitivity& sensitivity,
                 const ResidualPattern& pattern, const MeasureSettings& settings,
                 const std::optional<Scale>& scale, const Distortion& distortion,
                 double half_width_px, Measurement& result) {
  Warnings& warnings = result.warnings;

  const double edge_sd_px = distortion.doubts.edge_sd_px;
  const double from_pattern = kHiddenPatternShare * pattern.smooth_px * sensitivity.per_pattern_px;
  const auto variance_with = [&](const Scale& by) {
    return square(sensitivity.random_sd) + square(2 * by.random_sd_share) + square(from_pattern) +

           square(edge_sd_px * (sensitivity.per[kEdgeOffset].tension - 2 * by.share_per_edge_px)) +
           square(distortion.aspect_sd_share *
                  (sensitivity.per[kAspect].tension - 2 * by.share_per_aspect));
  };

  warnings.add(Warning::kNoDensity, !settings.delta_rho_kg_per_m3 && !settings.mass_mg);
  warnings.add(Warning::kAsymmetric,
               pattern.asymmetric_px >
                   std::max(kNoticeablePatternPx, kNoticeableAsymmetryShare * half_width_px));
  if (pattern.smooth_px > std::max(kGrossPatternPx, kGrossPatternShare * half_width_px) ||
      drop.holder.miss_px > kGrossMissShare * half_width_px ||
      drop.holder.kind == HolderKind::kNotReached) {
    return warnings.add(Warning::kFarFromLaplacian);
  }
  if (!(variance_with(Scale{}) < square(kMostShapeUncertainty))) {
    const bool misfits = pattern.smooth_px > kGrossPatternPx / 2 &&
                         from_pattern > kMostShapeUncertainty / 2 && result.neumann > kLeastNeumann;
    return warnings.add(misfits ? Warning::kFarFromLaplacian : Warning::kShapeUndetermined);
  }
  const double beta = drop.outline.pose().beta();
  if ((beta < 0) != drop.hanging) return warnings.add(Warning::kWrongGeometry);
  warnings.add(Warning::kNotLaplacian,
               pattern.ends_left_out || (pattern.smooth_px > kNoticeablePatternPx &&
                                         from_pattern > kNoticeablePatternUncertainty));
  const bool too_round =
      result.worthington ? *result.worthington < kLeastWorthington : result.neumann < kLeastNeumann;
  if (too_round && leans_from_its_needle(drop)) return warnings.add(Warning::kShapeUndetermined);
  warnings.add(Warning::kTooRound, too_round);
  if (!scale || !result.delta_rho_kg_per_m3) return;

  // The paper's eq. 6. kg/m^3 * m/s^2 * mm^2 is 1e-3 mN/m.
  const double delta_rho = *result.delta_rho_kg_per_m3;
  const double radius_mm = drop.outline.pose().apex_radius_px() / scale->px_per_mm;
  const double tension =
      1e-3 * delta_rho * settings.gravity_m_per_s2 * square(radius_mm) / std::abs(beta);
  result.tension_mn_per_m = tension;
  warn_of_slips(tension, delta_rho, settings, warnings);
  result.tension_sd_mn_per_m =
      tension * std::sqrt(square(pattern.random_share * sensitivity.random_sd) +
                          square(2 * scale->random_sd_share));
  double scale_variance = square(2 * scale->given_sd_share) + square(2 * distortion.scale_sd_share);
  double delta_rho_variance = square(settings.delta_rho_sd_kg_per_m3 / delta_rho);
  if (result.density_kg_per_m3) {
    // Density then falls with the cube of the scale, so tension goes with its inverse, not its
    // square.
    const double weight = *result.density_kg_per_m3 / delta_rho;
    delta_rho_variance = square(*result.density_uncertainty_kg_per_m3 / delta_rho) -
                         square(1.5 * weight) * scale_variance;
    scale_variance *= square(1 - 1.5 * weight);
  }
  result.tension_uncertainty_mn_per_m =
      tension *
      std::sqrt(variance_with(*scale) +
                square(kHiddenPatternShare * pattern.unseen_px * sensitivity.per_pattern_px) +
                scale_variance + std::max(delta_rho_variance, 0.0));

  FrameDoubts doubts = distortion.doubts;
  doubts.scale_sd_share =
      std::hypot(2 * scale->given_sd_share, settings.delta_rho_sd_kg_per_m3 / delta_rho);
  result.effects = effects_of(drop, sensitivity, doubts);
  result.effects[kDeltaRhoKgPerM3] = delta_rho;
}

// Most labs clip their background, and a warning on every picture would teach them to ignore it.
void warn_of_clipping(const DropFit& drop, const Sensitivity& sensitivity, bool scaled_by_needle,
                      Measurement& result) {
  const Sensitivity::Response& per = sensitivity.per[kEdgeOffset];
  const double share_per_px = (result.tension_mn_per_m ? per.tension : per.area) -
                              (scaled_by_needle ? 2 * per.needle_width : 0);
  const double calibrated_px = drop.calibration.edge ? drop.calibration.edge->clipping_px : 0;
  result.warnings.add(Warning::kSaturated,
                      result.clipped && std::abs((result.clipping_px - calibrated_px) *
                                                 share_per_px) > kNoticeableClippingShare);
}

void add_density(const MeasureSettings& settings, Measurement& result) {
  result.delta_rho_kg_per_m3 = settings.delta_rho_kg_per_m3;
  if (!settings.mass_mg || !result.volume_mm3) return;
  const double density = 1e3 * *settings.mass_mg / *result.volume_mm3;
  result.density_kg_per_m3 = density;
  result.density_uncertainty_kg_per_m3 =
      density * std::hypot(*result.volume_uncertainty_mm3 / *result.volume_mm3,
                           settings.mass_sd_mg / *settings.mass_mg);
  if (settings.ambient_kg_per_m3)
    result.delta_rho_kg_per_m3 = std::abs(density - *settings.ambient_kg_per_m3);
}

}  // namespace

Measurement appraise(const DropFit& drop, const Sensitivity& sensitivity,
                     const MeasureSettings& settings) {
  Measurement result;
  const double half_width_px = drop.outline.half_width_px(drop.free_arc.mean_last_arc());
  const std::optional<Scale> scale = scale_of(drop, settings, result.warnings);
  describe_picture(drop, half_width_px, result);
  if (settings.geometry) result.geometry = settings.geometry;
  add_size(drop, scale, result);
  const double holder_sd_px = std::max(drop.holder.sd_px, hidden_reflection_px(drop));
  const ResidualPattern pattern = residual_pattern(drop);
  const Distortion distortion = distortion_of(drop, settings.needle_mm && scale, result);
  if (result.area_mm2) add_size_uncertainties(drop, *scale, distortion, holder_sd_px, result);
  if (drop.holder.is_seen() && !drop.hanging)
    add_contact_angles(drop, pattern,
                       {holder_sd_px, distortion.doubts.edge_sd_px, distortion.aspect_sd_share},
                       result);
  result.warnings.add(Warning::kHolderUnclear,
                      drop.holder.is_seen() && holder_matters(drop, holder_sd_px));
  add_density(settings, result);
  add_tension(drop, sensitivity, pattern, settings, scale, distortion, half_width_px, result);
  warn_of_clipping(drop, sensitivity, distortion.doubts.scaled_by_needle, result);
  if (settings.skin.law && result.area_mm2 && drop.free_arc.first_arc == 0)
    result.outline = std::make_shared<SkinOutline>(folded_outline(drop, distortion.doubts));
  return result;
}

}  // namespace tensio
