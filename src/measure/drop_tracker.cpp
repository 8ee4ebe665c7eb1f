#include "measure/drop_tracker.h"

#include <algorithm>
#include <cmath>

#include "measure/appraisal.h"

namespace tensio {
namespace {

// The edge is sought within a few times the last frame's movement, then within a share of the drop.
constexpr double kLeastReachPx = 6;
constexpr double kReachPerMovement = 2.5;
constexpr double kWideReachShare = 0.3;  // of the half width

constexpr double kLeastLocatedShare = 0.75;  // of the share of inliers when the drop was found
constexpr double kLeastKeptShare = 0.8;
constexpr double kMostResidualGrowth = 2;
constexpr double kResidualAllowancePx = 0.1;
constexpr float kMostBlurRatio = 1.3F;  // beyond it the scan window no longer suits the edge
constexpr double kLeastInlierShare = 0.4;

// Scan lines further than this from the final outline were not centred, and are scanned again.
constexpr double kCentredPx = 0.7;
constexpr int kMostScans = 3;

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

// One side alone fits many shapes. That is all there is to go on only if the other is out of view.
bool is_lopsided(const OutlineMeter& meter) {
  constexpr double kLeastSideShare = 0.2;
  PerSide<double> looked_at;
  PerSide<double> found;
  for (const EdgePoint& edge : meter.edges()) {
    looked_at[side_of_tag(edge.tag)] += 1;
    found[side_of_tag(edge.tag)] += edge.weight > 0 ? 1 : 0;
  }
  return std::ranges::any_of(kSides, [&](int side) {
    return looked_at[side] > 0.5 * looked_at[-side] &&
           found[side] < kLeastSideShare * looked_at[side];
  });
}

}  // namespace

Failure set_scene(const ImageView& image, const MeasureSettings& settings, Scene& scene,
                  Calibration& calibration) {
  scene.image = image;
  scene.image.bounds = overlap(image.bounds, settings.region.value_or(image.bounds));
  if (!settings.calibration) {
    calibration = uncalibrated(image);
  } else if (calibration.width_px == 0) {
    calibration = *settings.calibration;
  }
  scene.lens = calibration.lens;
  if (image.bounds != Region{0, 0, calibration.width_px, calibration.height_px})
    return Failure::kCalibrationMismatch;
  const bool too_small =
      std::min(scene.image.bounds.width(), scene.image.bounds.height()) < kFewestPixelsPerSide;
  return settings.region && too_small ? Failure::kRegionOutside : Failure::kNone;
}

void DropTracker::reset() { *this = DropTracker(settings_); }

Measurement DropTracker::measure(const ImageView& image) {
  followed_ = false;
  const ImageView before = scene_.image;
  const Failure unusable = set_scene(image, settings_, scene_, calibration_);
  if (unusable != Failure::kNone || scene_.image.bounds != before.bounds ||
      image.white_level != before.white_level) {
    first_fit_.reset();
    memory_.forget();
  }
  if (unusable != Failure::kNone) return {.failure = unusable};
  followed_ = first_fit_ && follow(*first_fit_);
  const Failure failure = followed_ ? Failure::kNone : acquire();
  const std::optional<DropFit> drop = last_fit();
  if (!drop) return {.failure = failure};

  Measurement result = appraise(*drop, settings_);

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
                 holder.stretch_of(outline_, first_fit_->first_arc),
                 first_fit_->hanging};
}

double DropTracker::inlier_share() const {
  return fit_.inliers / static_cast<double>(meter_.edges().size());
}

bool DropTracker::fit_outline(DropPose pose, const Holder& holder, double first_arc) {
  for (int scan = 0; scan < kMostScans; ++scan) {
    const DropOutline expected(pose);
    const Stretch stretch = holder.stretch_of(expected, first_arc);
    meter_.scan(scene_, expected, stretch, holder.keep_out());
    const auto fit = meter_.fit(pose);
    if (!fit) return false;
    fit_ = *fit;
    pose = fit->pose;
    outline_ = DropOutline(pose);
    if (fit->converged && movement_px(expected, outline_, stretch.mean_last_arc()) < kCentredPx)
      break;
  }
  // Not the roughness: it sets the weights, and weights that change would move a distorted drop's
  // tension.
  learn_style(meter_.edges(), scene_.style);
  return fit_.converged && inlier_share() > kLeastInlierShare;
}

bool DropTracker::follow(FirstFit& first_fit) {
  const Holder& holder = memory_.holder();
  const DropOutline before = outline_;
  const Stretch stretch = holder.stretch_of(before, first_fit.first_arc);
  const auto locate = [&](const DropOutline& expected, double reach_px) {
    const auto located =
        meter_.locate(scene_, expected, holder.stretch_of(expected, first_fit.first_arc), reach_px);
    return meter_.located_share() > kLeastLocatedShare * first_fit.inlier_share ? located
                                                                                : std::nullopt;
  };
  auto located = locate(before, first_fit.reach_px);
  if (!located || movement_px(before, DropOutline(located->pose), stretch.mean_last_arc()) >
                      0.8 * first_fit.reach_px) {
    located = locate(before, first_fit.reach_px +
                                 kWideReachShare * before.half_width_px(stretch.mean_last_arc()));
    if (located) located = locate(DropOutline(located->pose), kLeastReachPx);
  }
  if (!located || !fit_outline(located->pose, holder, first_fit.first_arc)) return false;

  const float blur_ratio = scene_.style.blur_px / first_fit.blur_px;
  if (inlier_share() < kLeastKeptShare * first_fit.inlier_share ||
      fit_.residual_px > kMostResidualGrowth * first_fit.residual_px + kResidualAllowancePx ||
      scene_.style.roughness_px > kMostResidualGrowth * fit_.residual_px + kResidualAllowancePx ||
      std::max(blur_ratio, 1 / blur_ratio) > kMostBlurRatio) {
    return false;
  }
  const auto seen = survey_.look_again(
      {scene_, outline_, holder.stretch_of(outline_, first_fit.first_arc), fit_.residual_px},
      holder);
  if (!seen) return false;
  change_ = memory_.add(*seen, outline_.half_width_px(stretch.mean_last_arc()));
  first_fit.reach_px = std::max(
      kLeastReachPx + kReachPerMovement * movement_px(before, outline_, stretch.mean_last_arc()),
      0.9 * first_fit.reach_px);
  return !change_.moved || fit_outline(fit_.pose, holder, first_fit.first_arc);
}

Failure DropTracker::acquire() {
  first_fit_.reset();
  const auto outcome = acquire_drop(scene_.image, scene_.lens, settings_, meter_, survey_);
  if (const auto* failure = std::get_if<Failure>(&outcome)) return *failure;
  const auto& found = std::get<AcquiredDrop>(outcome);
  scene_.style = found.style;
  meter_.reserve_for(scene_.image.bounds);
  survey_.reserve_for(scene_.image.bounds);
  HolderMemory memory = memory_;
  const DropOutline outline(found.pose);
  change_ = memory.add(found.holder,
                       outline.half_width_px(found.holder.stretch_of(outline, 0).mean_last_arc()));
  if (!fit_outline(found.pose, memory.holder(), found.first_arc)) return Failure::kEdgeUnclear;
  if (is_lopsided(meter_)) return Failure::kLopsided;

  memory_ = memory;
  first_fit_ = FirstFit{found.first_arc,  found.hanging,        inlier_share(),
                        fit_.residual_px, scene_.style.blur_px, 2 * kLeastReachPx};
  return Failure::kNone;
}

}  // namespace tensio
