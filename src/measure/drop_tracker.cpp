#include "measure/drop_tracker.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "measure/appraisal.h"
#include "measure/clipping.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

// The edge is sought within a few times the last frame's movement, then within a share of the drop.
constexpr double kLeastReachPx = 6;
constexpr double kReachPerMovement = 2.5;
constexpr double kWideReachShare = 0.3;  // of the half width

// A forecast that was this good is as good as probing, which is then left out.
constexpr double kHeldForecastPx = 0.12;
constexpr int kFewestHeldForecasts = 2;       // in a row, since one may be luck
constexpr double kLeastForecastShare = 0.95;  // of the last frame's inliers

constexpr double kLeastLocatedShare = 0.75;  // of the share of inliers when the drop was found
constexpr double kLeastKeptShare = 0.8;
constexpr double kMostResidualGrowth = 2;
constexpr double kResidualAllowancePx = 0.1;
constexpr float kMostBlurRatio = 1.3F;  // beyond it the scan window no longer suits the edge
constexpr double kLeastInlierShare = 0.4;

// Scan lines further than this from the final outline were not centred, and are scanned again.
constexpr double kCentredPx = 0.7;
constexpr int kMostScans = 3;

constexpr double kPlainFootSdPx = 2;

// After a larger change of aspect or skew, what is remembered of the drop is in other coordinates.
constexpr double kSmallLensChange = 5e-4;

double movement_px(const DropOutline& from, const DropOutline& to, double last_arc) {
  double most_px = 0;
  for (const double share : {0.0, 0.35, 0.7, 1.0}) {
    const int node = static_cast<int>(share * std::min(last_arc, 1.0) * kProfileIntervals);
    for (const int side : kSides) {
      const GuidePoint before = from.at_node(side, node);
      most_px = std::max(most_px, std::abs(dot(to.at_node(side, node).position - before.position,
                                               before.outward)));
    }
  }
  return most_px;
}

// One side alone fits many shapes. That is all there is to go on only if the other is out of view,
// and without the apex too it may be any edge, such as a bare needle's.
bool is_lopsided(const OutlineMeter& meter, bool shows_the_apex) {
  constexpr double kLeastSideShare = 0.2;
  PerSide<double> looked_at;
  PerSide<double> found;
  for (const EdgePoint& edge : meter.edges()) {
    looked_at[side_of_tag(edge.tag)] += 1;
    found[side_of_tag(edge.tag)] += edge.weight > 0 ? 1 : 0;
  }
  return std::ranges::any_of(kSides, [&](int side) {
    if (!shows_the_apex && found[side] < kLeastSideShare * found[-side]) return true;
    return looked_at[side] > 0.5 * looked_at[-side] &&
           found[side] < kLeastSideShare * looked_at[side];
  });
}

// A post with upright sides may be a pedestal or a needle, and a small cap on it does not say
// which.
bool may_be_a_needle(const Holder& holder) {
  return holder.kind == HolderKind::kRim &&
         std::all_of(kSides.begin(), kSides.end(), [&](int side) {
           return !holder.flank[side] || std::abs(dot(*holder.flank[side], holder.inward)) <
                                             std::sin(kScene.shape.steep_lean_rad);
         });
}

// The residuals of a frame that is mostly something else would swamp those of many good ones.
bool teaches_the_camera(const Measurement& result) {
  return !result.warnings.has(Warning::kOutlineDisturbed) &&
         !result.warnings.has(Warning::kNeedleInDrop);
}

}  // namespace

Failure set_scene(const ImageView& image, const MeasureSettings& settings, Scene& scene,
                  Calibration& calibration) {
  scene.image = image;
  scene.image.bounds = overlap(image.bounds, settings.region.value_or(image.bounds));
  if (settings.calibration) {
    calibration = *settings.calibration;
  } else {
    calibration = uncalibrated(image);
  }
  scene.lens = calibration.lens;
  if (image.bounds != Region{0, 0, calibration.width_px, calibration.height_px})
    return Failure::kCalibrationMismatch;
  const bool too_small =
      std::min(scene.image.bounds.width(), scene.image.bounds.height()) < kFewestPixelsPerSide;
  return settings.region && too_small ? Failure::kRegionOutside : Failure::kNone;
}

void DropTracker::forget_drop() {
  film_.reset();
  agreeing_frames_ = 0;
  forget_place();
}

void DropTracker::forget_place() {
  first_fit_.reset();
  memory_.forget();
}

Calibration DropTracker::camera() const {
  Calibration calibration = given_;
  learner_.correct(calibration);
  return calibration;
}

void DropTracker::settle_camera() {
  learner_.solve();
  adopt_camera();
}

void DropTracker::adopt_camera() {
  camera_changed_ = settings_.learns_camera && learner_.adopt(given_);
}

Measurement DropTracker::measure(const ImageView& image, std::optional<double> time_s) {
  time_s_ = time_s;
  camera_changed_ = false;
  followed_ = false;
  const ImageView before = scene_.image;
  const Lens lens_before = scene_.lens;
  const Failure unusable = set_scene(image, settings_, scene_, given_);
  if (std::exchange(was_misread_, false)) forget_drop();
  if (scene_.image.bounds != before.bounds || image.white_level != before.white_level) {
    learner_ = {};
    forget_drop();
  }
  calibration_ = given_;
  learner_.correct(calibration_);
  scene_.lens = calibration_.lens;
  if (unusable != Failure::kNone ||
      std::hypot(scene_.lens.aspect - lens_before.aspect, scene_.lens.skew - lens_before.skew) >
          kSmallLensChange)
    forget_place();
  if (unusable != Failure::kNone) return {.failure = unusable};
  followed_ = first_fit_ && follow(*first_fit_);
  const Failure failure = followed_ ? Failure::kNone : acquire();
  settle_geometry();
  if (!first_fit_) return {.failure = failure};
  if (!first_fit_->clipping_px && is_clipped(meter_.edges(), scene_.image))
    first_fit_->clipping_px = clipping_shift_px(*last_fit());

  const DropFit drop = *last_fit();
  const Sensitivity sensitivity = sensitivity_of(drop);
  Measurement result = appraise(drop, sensitivity, settings_);
  was_misread_ = !settings_.geometry && !drop.hanging &&
                 result.warnings.has(Warning::kWrongGeometry) &&
                 !result.warnings.has(Warning::kNeedleInDrop) && may_be_a_needle(drop.holder);
  edge_model_->learn(drop);
  if (teaches_the_camera(result)) {
    learner_.add(drop, sensitivity);
    adopt_camera();
  }

  result.warnings.add(Warning::kHolderMoved, change_.moved);
  result.warnings.add(Warning::kScaleChanged, change_.rescaled && settings_.needle_mm);
  return result;
}

std::optional<DropFit> DropTracker::last_fit() const {
  if (!first_fit_) return std::nullopt;
  const Holder& holder = memory_.holder();
  return DropFit{scene_,
                 calibration_,
                 outline_,
                 fit_,
                 meter_,
                 holder,
                 holder.free_arc_of(outline_, first_fit_->first_arc),
                 first_fit_->hanging,
                 &motion_,
                 first_fit_->clipping_px,
                 learner_.estimate().misfit,
                 edge_model_.get()};
}

// Only a drop that shows what it is settles the geometry, and not a cap on its way out of the
// needle.
void DropTracker::settle_geometry() {
  if (film_ || settings_.geometry) return;
  const HolderKind kind = memory_.holder().kind;
  const bool plain =
      first_fit_ &&
      (first_fit_->hanging
           ? kind == HolderKind::kNeedle && fit_.pose.beta() < -kScene.shape.shaped_beta &&
                 first_fit_->first_arc == 0
           : memory_.holder().is_seen() &&
                 (kind == HolderKind::kPlate || memory_.holder().sd_px < kPlainFootSdPx));
  const bool same =
      plain && first_fit_->hanging == seen_.hanging && dot(outline_.axis(), seen_.axis) > 0;
  agreeing_frames_ = same ? agreeing_frames_ + 1 : static_cast<int>(plain);
  if (plain) seen_ = {first_fit_->hanging, outline_.axis()};
  if (agreeing_frames_ >= kScene.frames_to_settle) film_ = seen_;
}

double DropTracker::inlier_share() const {
  return fit_.inliers / static_cast<double>(meter_.edges().size());
}

bool DropTracker::fit_outline(DropOutline expected, const Holder& holder, double first_arc,
                              bool is_followed) {
  if (meter_.holds_axis()) expected = DropOutline(expected.turned_to(holder.inward));
  for (int scan = 0; scan < kMostScans; ++scan, expected = outline_) {
    const FreeArc free_arc = holder.free_arc_of(expected, first_arc);
    meter_.scan(scene_, expected, free_arc, holder.keep_out());
    const auto fit = meter_.fit(expected.pose(), is_followed);
    if (!fit) return false;
    fit_ = *fit;
    outline_ = DropOutline(fit->pose);
    if (fit->converged && movement_px(expected, outline_, free_arc.mean_last_arc()) < kCentredPx)
      break;
  }
  // The roughness is not learnt here: it sets the weights, and changing weights would move a
  // distorted drop's tension.
  learn_style(meter_.edges(), scene_.style);
  return fit_.converged && inlier_share() > kLeastInlierShare;
}

// If the drop is not there after all, nothing is kept of the attempt.
bool DropTracker::fit_where_forecast(const FirstFit& first_fit, const DropOutline& forecast) {
  const EdgeStyle style = scene_.style;
  const int inliers = fit_.inliers;
  if (fit_outline(forecast, memory_.holder(), first_fit.first_arc, true) &&
      fit_.inliers > kLeastForecastShare * inliers)
    return true;
  scene_.style = style;
  return false;
}

bool DropTracker::locate_and_fit(const FirstFit& first_fit, const DropOutline& before,
                                 const FreeArc& free_arc) {
  const Holder& holder = memory_.holder();
  const auto locate = [&](const DropOutline& expected, double reach_px) {
    const auto located = meter_.locate(
        scene_, expected, holder.free_arc_of(expected, first_fit.first_arc), reach_px, true);
    return located && meter_.located_share() > kLeastLocatedShare * first_fit.inlier_share
               ? std::optional<DropOutline>(std::in_place, located->pose)
               : std::nullopt;
  };
  auto located = locate(before, first_fit.reach_px);
  if (!located ||
      movement_px(before, *located, free_arc.mean_last_arc()) > 0.8 * first_fit.reach_px) {
    located = locate(before, first_fit.reach_px +
                                 kWideReachShare * before.half_width_px(free_arc.mean_last_arc()));
    if (located) located = locate(*located, kLeastReachPx);
  }
  return located && fit_outline(*located, holder, first_fit.first_arc, true);
}

bool DropTracker::follow(FirstFit& first_fit) {
  const Holder& holder = memory_.holder();
  const DropOutline before = outline_;
  const FreeArc free_arc = holder.free_arc_of(before, first_fit.first_arc);
  // Nothing holds a round drop's axis and shape, and a forecast of those would run away.
  std::optional<DropOutline> forecast;
  const std::optional<DropPose> next = first_fit.forecast.next();
  if (next && next->size_px > 0 && std::abs(before.pose().beta()) > kScene.shape.shaped_beta &&
      !meter_.holds_axis())
    forecast.emplace(*next);
  if (!(forecast && first_fit.forecasts_held >= kFewestHeldForecasts &&
        fit_where_forecast(first_fit, *forecast)) &&
      !locate_and_fit(first_fit, before, free_arc))
    return false;
  const bool held =
      forecast && movement_px(*forecast, outline_, free_arc.mean_last_arc()) < kHeldForecastPx;
  first_fit.forecasts_held =
      held ? std::min(first_fit.forecasts_held + 1, kFewestHeldForecasts) : 0;
  first_fit.forecast.add(fit_.pose);

  const float blur_ratio = scene_.style.blur_px / first_fit.blur_px;
  if (inlier_share() < kLeastKeptShare * first_fit.inlier_share ||
      fit_.residual_px > kMostResidualGrowth * first_fit.residual_px + kResidualAllowancePx ||
      scene_.style.roughness_px > kMostResidualGrowth * fit_.residual_px + kResidualAllowancePx ||
      std::max(blur_ratio, 1 / blur_ratio) > kMostBlurRatio) {
    return false;
  }
  auto seen = survey_.look_again(
      {scene_, outline_, holder.free_arc_of(outline_, first_fit.first_arc), fit_.residual_px},
      holder);
  if (!seen) return false;
  first_fit.reach_px = std::max(
      kLeastReachPx + kReachPerMovement * movement_px(before, outline_, free_arc.mean_last_arc()),
      0.9 * first_fit.reach_px);

  // The scan ended where the holder was a frame ago.
  const double half_width_px = outline_.half_width_px(free_arc.mean_last_arc());
  HolderMemory trial = memory_;
  if (trial.add(*seen, half_width_px).shifted &&
      !fit_outline(outline_, trial.holder(), first_fit.first_arc, true))
    return false;
  motion_.add(time_s_, outline_, trial.holder());
  if (!undo_rolling_shutter(*seen, first_fit.first_arc)) return false;
  change_ = memory_.add(*seen, half_width_px);
  return true;
}

// Each edge point is moved to where it was when the picture's middle row was read.
bool DropTracker::undo_rolling_shutter(Holder& seen, double first_arc) {
  if (calibration_.readout_s == 0 || !motion_.is_known()) return true;
  meter_.move_edges([&](const EdgePoint& edge) {
    const int node = std::min(static_cast<int>(std::lround(std::abs(edge.tag))), kProfileIntervals);
    const double late_s =
        calibration_.readout_s * row_delay_share(scene_.lens, calibration_.height_px, edge.y);
    return late_s *
           (0.5 * late_s * motion_.acceleration_px_per_s2(outline_, node) -
            motion_.speed_px_per_s(outline_, node)) *
           outline_.at_node(side_of_tag(edge.tag), node).outward;
  });
  const std::optional<PoseFit> fit = meter_.fit(fit_.pose, true);
  if (!fit || !fit->converged) return false;
  fit_ = *fit;
  outline_ = DropOutline(fit_.pose);
  if (seen.at_kink)
    seen = survey_.needle_tip(
        {scene_, outline_, seen.free_arc_of(outline_, first_arc), fit_.residual_px}, *seen.needle,
        true);
  return true;
}

Failure DropTracker::acquire() {
  first_fit_.reset();
  const auto outcome = acquire_drop(scene_.image, scene_.lens, settings_, film_, meter_, survey_);
  if (const auto* failure = std::get_if<Failure>(&outcome)) return *failure;
  const auto& found = std::get<AcquiredDrop>(outcome);
  scene_.style = found.style;
  meter_.reserve_for(scene_.image.bounds);
  survey_.reserve_for(scene_.image.bounds);
  HolderMemory memory = memory_;
  const DropOutline outline(found.pose);
  change_ = memory.add(found.holder,
                       outline.half_width_px(found.holder.free_arc_of(outline, 0).mean_last_arc()));
  if (!fit_outline(outline, memory.holder(), found.first_arc, false)) return Failure::kEdgeUnclear;
  if (is_lopsided(meter_, scene_.image.bounds.holds(fit_.pose.apex_px, 0)))
    return Failure::kLopsided;

  memory_ = memory;
  motion_.forget();
  motion_.add(time_s_, outline_, memory_.holder());
  first_fit_ = FirstFit{found.first_arc,  found.hanging,        inlier_share(),
                        fit_.residual_px, scene_.style.blur_px, 2 * kLeastReachPx};
  return Failure::kNone;
}

}  // namespace tensio
