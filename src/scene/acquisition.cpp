#include "scene/acquisition.h"

#include <algorithm>
#include <cmath>

#include "common/statistics.h"
#include "fit/consensus.h"
#include "scene/drop_finder.h"

namespace tensio {
namespace {

// The search starts on the coarsest map, and looks twice as close each time for a small drop.
constexpr int kSearchLevels = 3;

constexpr int kStyleRounds = 4;
constexpr int kGrowthRounds = 6;
constexpr int kMostTipRounds = 4;
constexpr double kAcquiringArc = 0.2;  // far enough to see past dirt
constexpr double kLeastOutlineShare = 0.4;

// Wings are kept if they raise the misfit's variance by less than this, which bounds the shift
// that uneven surroundings can cause to a third of one point's noise.
constexpr double kMostWingMisfit = 1.2;

// A solid's rounded corner fits as the rim of a puddle whose capillary length is a few blurs.
constexpr double kLeastCapillaryLengthInBlurs = 5;

// Less deformed than this, a drop's shape does not say whether it hangs or rests.
constexpr double kClearlyRestingBeta = 0.05;

constexpr double kOverhangRad = to_radians(100);
constexpr double kShortestCappedNeedle = 0.3;  // in widths; less may be a drop's mirror image

// A cap that is flatter than this is the needle's own rounded end.
constexpr double kBareNeedleBeta = 1;

// A round outline fits at any angle, so with no plate to confirm it, a steep lean is an accident.
bool leans_without_cause(const DropPose& pose) {
  constexpr double kRoundBeta = 0.3;
  constexpr double kSteepLeanRad = to_radians(20);
  return std::abs(pose.beta()) < kRoundBeta && std::abs(pose.beta()) > kClearlyRestingBeta &&
         std::abs(std::remainder(pose.axis_rad, kPi / 2)) > kSteepLeanRad;
}

class Acquisition {
 public:
  Acquisition(const ImageView& image, const Lens& lens, const MeasureSettings& settings,
              OutlineMeter& meter, HolderSurvey& survey)
      : scene_{image, lens, {}}, settings_(settings), meter_(meter), survey_(survey) {}

  std::variant<AcquiredDrop, Failure> run(const EdgeMap& map, const DropCandidate& candidate) {
    fit_.pose = candidate.pose;
    stretch_ = candidate.stretch;

    if (!learn_edges(candidate, map.cell_px()) ||
        !(settings_.looks_past_dirt ? grow_past_dirt() : grow_outline()))
      return Failure::kEdgeUnclear;

    const DropOutline outline(fit_.pose);
    const double beta = fit_.pose.beta();
    if (beta > 1 && fit_.pose.apex_radius_px() / std::sqrt(beta) <
                        kLeastCapillaryLengthInBlurs * scene_.style.blur_px) {
      return Failure::kNotADropShape;
    }
    const DropInScene drop{scene_, outline, stretch_, fit_.residual_px};
    AcquiredDrop found{.pose = fit_.pose, .first_arc = stretch_.first_arc};
    if (settings_.geometry) {
      found.hanging = hangs(*settings_.geometry);
      found.holder =
          found.hanging ? survey_.find_needle(drop, map) : survey_.find_baseline(drop, map);
    } else {
      guess_holder(drop, map, found);
    }
    if (!found.hanging && found.holder.kind == HolderKind::kRim && leans_without_cause(fit_.pose))
      return Failure::kLopsided;
    if (settings_.needle_mm && !found.hanging)
      found.holder.needle = survey_.find_scale_needle(drop, map);
    if (settings_.baseline_px &&
        !use_given_baseline(outline, *settings_.baseline_px, found.holder)) {
      return Failure::kBaselineMissesDrop;
    }
    if (found.holder.kind == HolderKind::kNeedle) settle_tip(found);
    if (!settings_.geometry && found.hanging && found.pose.beta() > kBareNeedleBeta)
      return Failure::kNotADropShape;
    choose_wings(DropOutline(found.pose), found.holder);
    found.style = scene_.style;
    return found;
  }

 private:
  // Widens the window until it holds the whole edge, whose blur is not known yet.
  bool learn_edges(const DropCandidate& candidate, int cell_px) {
    EdgeStyle& style = scene_.style;
    style = first_style(candidate.polarity, candidate.contrast, cell_px);
    for (int round = 0; round < kStyleRounds; ++round) {
      style.core_px = style.core_for_blur();
      const auto located =
          meter_.locate(scene_, DropOutline(fit_.pose), stretch_, 2.0 * cell_px + 1);
      if (!located) return false;
      fit_ = *located;
      meter_.refine_located(scene_);
      const auto valid = std::count_if(meter_.edges().begin(), meter_.edges().end(),
                                       [](const EdgePoint& edge) { return edge.weight > 0; });
      if (2 * static_cast<std::size_t>(valid) < meter_.edges().size()) {
        style.blur_px *= 2;
        continue;
      }
      learn_style(meter_.edges(), style);
      if (round > 0 && style.core_for_blur() == style.core_px) break;
    }
    style.core_px = style.core_for_blur();
    return true;
  }

  // Fits what is known to be outline, and takes in as much more as then follows the fit.
  bool grow_outline() {
    OutlineEndFinder ends;
    for (int round = 0; round < kGrowthRounds; ++round) {
      const double margin = scene_.style.clearance_px() / fit_.pose.size_px;
      const Stretch before = stretch_;
      meter_.scan(scene_, DropOutline(fit_.pose),
                  {before.first_arc > 0 ? before.first_arc + margin : 0,
                   {before.last_arc.minus - margin, before.last_arc.plus - margin}},
                  KeepOut{});
      const auto fit = meter_.fit(fit_.pose);
      if (!fit || fit->inliers < kLeastOutlineShare * static_cast<double>(meter_.edges().size()))
        return false;
      fit_ = *fit;
      meter_.learn(scene_.style);
      scene_.style.core_px = scene_.style.core_for_blur();

      const DropOutline outline(fit_.pose);
      const double half_turn = outline.profile().arc_at_angle(kPi);
      const double most_arc = fit_.pose.shape_index > 0 ? half_turn : 1;
      ends.scan(scene_, outline,
                {0,
                 {std::min(before.last_arc.minus + kAcquiringArc, most_arc),
                  std::min(before.last_arc.plus + kAcquiringArc, most_arc)}},
                0.5 * (before.first_arc + std::max(before.last_arc.minus, before.last_arc.plus)));
      stretch_ = {ends.start(), {ends.end_of(-1), ends.end_of(1)}};
      if (stretch_.first_arc < 2 * margin) stretch_.first_arc = 0;
      if (std::abs(stretch_.mean_last_arc() - before.mean_last_arc()) +
              std::abs(stretch_.first_arc - before.first_arc) <
          2 * margin)
        break;
    }
    if (stretch_.first_arc > 0)
      stretch_.first_arc += scene_.style.clearance_px() / fit_.pose.size_px;
    return stretch_.mean_last_arc() > stretch_.first_arc;
  }

  // The same for an outline of which much is spoilt. It goes on as far as either side comes back to
  // the profile, so it does not notice an outline that bends away from it.
  bool grow_past_dirt() {
    const double seen_arc = std::max(stretch_.last_arc.minus, stretch_.last_arc.plus);
    stretch_ = {0, {seen_arc, seen_arc}};
    for (int round = 0; round < kGrowthRounds; ++round) {
      fit_.pose = consensus_pose(scene_, fit_.pose, stretch_.mean_last_arc());
      const double margin = scene_.style.clearance_px() / fit_.pose.size_px;
      meter_.scan(scene_, DropOutline(fit_.pose),
                  {0, {stretch_.last_arc.minus - margin, stretch_.last_arc.plus - margin}},
                  KeepOut{});
      const auto fit = meter_.fit(fit_.pose);
      if (!fit) return false;
      fit_ = *fit;
      learn_style(meter_.edges(), scene_.style);
      const DropOutline outline(fit_.pose);
      const double most_arc = fit_.pose.shape_index > 0 ? outline.profile().arc_at_angle(kPi) : 1;
      meter_.scan(scene_, outline, {0, {most_arc, most_arc}}, KeepOut{});
      meter_.compare(outline);
      const double end = last_agreement(meter_, fit_.residual_px);
      const bool settled = round > 1 && std::abs(end - stretch_.mean_last_arc()) < margin;
      stretch_ = {0, {end, end}};
      if (settled) break;
    }
    return stretch_.mean_last_arc() > 0;
  }

  // Without being told: a stretched drop hangs, a flattened one rests, and a round one goes by its
  // holder. So does a cap that never overhangs its needle.
  void guess_holder(const DropInScene& drop, const EdgeMap& map, AcquiredDrop& found) {
    found.holder = survey_.find_needle(drop, map);
    const bool on_needle = found.holder.kind == HolderKind::kNeedle;
    const bool caps_needle =
        on_needle && drop.outline.profile().at(stretch_.mean_last_arc()).angle_rad < kOverhangRad &&
        found.holder.needle->length_px > kShortestCappedNeedle * found.holder.needle->width_px;
    found.hanging =
        caps_needle || fit_.pose.beta() < (on_needle ? kClearlyRestingBeta : -kClearlyRestingBeta);
    if (!found.hanging) found.holder = survey_.find_baseline(drop, map);
  }

  // The fit that found the tip may have bent to take in some of the needle. Without that part it
  // crosses the needle's radius elsewhere.
  void settle_tip(AcquiredDrop& found) {
    for (int round = 0; round < kMostTipRounds; ++round) {
      const DropOutline before(found.pose);
      meter_.scan(scene_, before, found.holder.stretch_of(before, found.first_arc),
                  found.holder.keep_out());
      const auto fit = meter_.fit(found.pose);
      if (!fit) return;
      found.pose = fit->pose;
      meter_.learn(scene_.style);
      const DropOutline after(found.pose);
      const Holder tip = survey_.needle_tip(
          {scene_, after, found.holder.stretch_of(after, found.first_arc), fit->residual_px},
          *found.holder.needle, found.holder.sd_px < 1);
      const double moved_px = std::abs(dot(tip.point - found.holder.point, tip.inward));
      found.holder = tip;
      if (moved_px < tip.sd_px || tip.kind != HolderKind::kNeedle) return;
    }
  }

  bool use_given_baseline(const DropOutline& outline, const std::array<Vec2, 2>& points_px,
                          Holder& holder) const {
    const Vec2 first = scene_.lens.to_ideal(points_px[0]);
    Vec2 inward = perpendicular(unit(scene_.lens.to_ideal(points_px[1]) - first));
    if (dot(inward, outline.axis()) < 0) inward = -inward;
    const double depth_px = dot(first - fit_.pose.apex_px, inward);
    holder = {.kind = HolderKind::kGiven,
              .point = fit_.pose.apex_px + depth_px * inward,
              .inward = inward,
              .needle = holder.needle};
    return depth_px > scene_.style.core_px &&
           std::all_of(kSides.begin(), kSides.end(), [&](int side) {
             const Vec2 contact =
                 outline.at_arc(side, outline.arc_at_line(side, first, inward)).position;
             return std::abs(dot(contact - first, inward)) < scene_.style.clearance_px();
           });
  }

  void choose_wings(const DropOutline& outline, const Holder& holder) {
    EdgeStyle& style = scene_.style;
    const Stretch stretch = holder.stretch_of(outline, stretch_.first_arc);
    const double size_px = outline.pose().size_px;
    const ProfilePoint end = outline.profile().at(stretch.mean_last_arc());
    const double room_px = std::min({0.25 * outline.half_width_px(stretch.mean_last_arc()),
                                     0.5 * size_px * end.z, size_px * end.x});
    const int most_px = std::min(style.core_px + 2, static_cast<int>(room_px) - style.core_px / 2);
    const int wing_px = most_px - most_px % EdgeStyle::kWingStepPx;
    if (wing_px <= 0) return;

    const auto misfit_with = [&](int wings) {
      style.wing_px = wings;
      meter_.scan(scene_, outline, stretch, holder.keep_out());
      std::vector<float> misfits;
      for (const EdgePoint& edge : meter_.edges()) {
        if (edge.weight > 0) misfits.push_back(edge.misfit);
      }
      return quantile_in_place(std::span(misfits), 0.7);
    };
    const float without = misfit_with(0);
    if (misfit_with(wing_px) > kMostWingMisfit * without) style.wing_px = 0;
  }

  Scene scene_;
  const MeasureSettings& settings_;
  OutlineMeter& meter_;
  HolderSurvey& survey_;
  PoseFit fit_;
  Stretch stretch_;
};

}  // namespace

std::variant<AcquiredDrop, Failure> acquire_drop(const ImageView& image, const Lens& lens,
                                                 const MeasureSettings& settings,
                                                 OutlineMeter& meter, HolderSurvey& survey) {
  int cell_px = coarsest_cell_px(image.bounds);
  Failure failure = Failure::kBlank;
  for (int level = 0; level < kSearchLevels && cell_px > 0; ++level, cell_px /= 2) {
    const EdgeMap map(image, lens, cell_px);
    constexpr std::size_t kFewestEdgels = 12;
    if (map.edgels().size() < kFewestEdgels) break;
    if (failure == Failure::kBlank) failure = Failure::kNoDrop;
    const auto candidate = find_drop(map, settings.geometry);
    if (!candidate) continue;
    auto outcome = Acquisition(image, lens, settings, meter, survey).run(map, *candidate);
    if (std::holds_alternative<AcquiredDrop>(outcome)) return outcome;
    if (failure == Failure::kNoDrop) failure = std::get<Failure>(outcome);
  }
  return failure;
}

}  // namespace tensio
