#include "scene/interpretation_trial.h"

#include <algorithm>
#include <cmath>

#include "scene/lighting.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

// A round outline fits at any angle, so with no plate to confirm it, a steep lean is an accident.
bool leans_without_cause(const DropPose& pose) {
  return std::abs(pose.beta()) < kScene.shape.round_beta &&
         std::abs(pose.beta()) > kScene.shape.shaped_beta &&
         std::abs(std::remainder(pose.axis_rad, kPi / 2)) > kScene.shape.steep_lean_rad;
}

}  // namespace

std::variant<AcquiredDrop, Failure> InterpretationTrial::run(const EdgeMap& map,
                                                             const Interpretation& interpretation) {
  if (film_ &&
      dot(interpretation.drop.pose.axis(), film_->axis) < std::cos(kScene.shape.other_way_rad))
    return Failure::kOtherGeometry;
  if (!fit(interpretation, map.cell_px())) return Failure::kEdgeUnclear;
  if (!has_a_drops_shape()) return Failure::kNotADropShape;
  choose_holder(map, interpretation);
  if (hanging_ && !settings_.geometry && !can_hang(interpretation)) return Failure::kNotADropShape;
  if (film_ && hanging_ != film_->hanging) return Failure::kOtherGeometry;
  if (settings_.baseline_px && !use_given_baseline(*settings_.baseline_px))
    return Failure::kBaselineMissesDrop;

  const bool rests = !hanging_ && holder_.is_seen();
  if (rests) growth_.reach(holder_);
  // A holder that was seen sharply, or traced, has not moved with the axis.
  const bool is_firm =
      rests && (holder_.traced || holder_.sd_px <= 1 || holder_.kind == HolderKind::kPlate);
  if (growth_.settle_axis(rests ? std::optional(holder_.inward) : std::nullopt) && !is_firm &&
      !settings_.baseline_px)
    choose_holder(map, interpretation);

  const DropOutline outline(growth_.pose());
  const DropInScene drop = growth_.drop(outline);
  if (!hanging_) {
    if (holder_.is_seen()) holder_ = HolderSurvey::with_contacts(drop, holder_);
    if (holder_.kind == HolderKind::kRim && leans_without_cause(growth_.pose()))
      return Failure::kLopsided;
    if (settings_.needle_mm) holder_.needle = survey_.find_scale_needle(drop, map);
  }
  if (const Failure doubt = doubt_of_lighting(drop, holder_, hanging_, interpretation.held);
      doubt != Failure::kNone)
    return doubt;
  if (holder_.kind == HolderKind::kNeedle) growth_.settle_tip(holder_, survey_);
  if (!settings_.geometry && hanging_ && growth_.pose().beta() > kScene.shape.bare_needle_beta)
    return Failure::kNotADropShape;
  growth_.choose_wings(holder_);
  return AcquiredDrop{growth_.scene().style, growth_.pose(), growth_.free_arc().first_arc, hanging_,
                      holder_};
}

bool InterpretationTrial::fit(const Interpretation& interpretation, int cell_px) {
  DropCandidate drop = interpretation.drop;
  meter_.hold_axis(interpretation.holds_axis || interpretation.pierced);
  bool fitted = growth_.fit_outline(drop, cell_px);
  // With its axis free, a round outline may have turned away from a plate that is plain to see.
  const double most_lean_rad = 2 * kScene.shape.free_lean_rad;
  if (interpretation.plate && is_upright(interpretation.plate->inward, most_lean_rad) &&
      dot(growth_.pose().axis(), interpretation.plate->inward) < std::cos(most_lean_rad)) {
    drop.pose = DropOutline(drop.pose).turned_to(interpretation.plate->inward);
    meter_.hold_axis(true);
    fitted = growth_.fit_outline(drop, cell_px);
  }
  return fitted || (interpretation.held && drop.free_arc.is_even() &&
                    growth_.fit_straying_outline(drop, cell_px));
}

bool InterpretationTrial::has_a_drops_shape() const {
  const double beta = growth_.pose().beta();
  const ProfilePoint end =
      Profile(growth_.pose().shape_index)
          .at(std::max(growth_.free_arc().last_arc.minus, growth_.free_arc().last_arc.plus));
  return end.angle_rad > kScene.outline.least_turn_rad &&
         growth_.scene().style.roughness_px <
             kScene.shape.most_misfit_of_height * end.z * growth_.pose().size_px &&
         (beta < 1 ||
          growth_.pose().apex_radius_px() / std::sqrt(beta) >
              kScene.shape.least_capillary_length_blurs * growth_.scene().style.blur_px);
}

// Nothing hides a hanging drop's apex, and an outline that misfits needs a holder to vouch for it.
bool InterpretationTrial::can_hang(const Interpretation& interpretation) const {
  const DropOutline outline(growth_.pose());
  const DropInScene drop = growth_.drop(outline);
  const double hidden_arc = kScene.shape.most_hidden_arc * drop.free_arc.mean_last_arc();
  const double arc = drop.free_arc.first_arc - 0.5 * hidden_arc;
  if (drop.free_arc.first_arc > hidden_arc && drop.shows(-1, arc) && drop.shows(1, arc))
    return false;
  return interpretation.held ||
         drop.scene.style.roughness_px <
             kScene.light.most_hanging_misfit * interpretation.drop.half_width_px();
}

// Without being told: a stretched drop hangs, a flattened one rests, and a round one goes by its
// holder. So does a cap that never overhangs its needle. A drop with a needle in it has any
// shape.
void InterpretationTrial::choose_holder(const EdgeMap& map, const Interpretation& interpretation) {
  const DropOutline outline(growth_.pose());
  const DropInScene drop = growth_.drop(outline);
  const ShapeThresholds& shape = kScene.shape;
  const double beta = growth_.pose().beta();
  hanging_ = settings_.geometry ? hangs(*settings_.geometry) : !interpretation.pierced;
  if (hanging_) holder_ = survey_.find_needle(drop, map);
  if (hanging_ && !settings_.geometry) {
    const bool on_needle = holder_.kind == HolderKind::kNeedle;
    const bool caps_needle =
        on_needle && !interpretation.plate &&
        outline.profile().at(growth_.free_arc().mean_last_arc()).angle_rad < shape.overhang_rad &&
        holder_.needle->length_px > shape.shortest_capped_needle_widths * holder_.needle->width_px;
    double most_beta = on_needle                                         ? shape.shaped_beta
                       : interpretation.plate || interpretation.mirrored ? -shape.certain_beta
                                                                         : -shape.shaped_beta;
    if (film_) most_beta = film_->hanging ? shape.certain_beta : -shape.certain_beta;
    hanging_ = beta < most_beta || (caps_needle && (!film_ || film_->hanging));
  }
  if (!hanging_) holder_ = survey_.find_baseline(drop, map, interpretation.plate);
}

bool InterpretationTrial::use_given_baseline(const std::array<Vec2, 2>& points_px) {
  const DropOutline outline(growth_.pose());
  const Vec2 first = growth_.scene().lens.to_ideal(points_px[0]);
  Vec2 inward = perpendicular(unit(growth_.scene().lens.to_ideal(points_px[1]) - first));
  if (dot(inward, outline.axis()) < 0) inward = -inward;
  const double depth_px = dot(first - growth_.pose().apex_px, inward);
  holder_ = {.kind = HolderKind::kGiven,
             .point = growth_.pose().apex_px + depth_px * inward,
             .inward = inward,
             .needle = holder_.needle};
  return depth_px > growth_.scene().style.core_px &&
         std::all_of(kSides.begin(), kSides.end(), [&](int side) {
           const Vec2 contact =
               outline.at_arc(side, outline.arc_at_line(side, first, inward)).position;
           return std::abs(dot(contact - first, inward)) < growth_.scene().style.clearance_px();
         });
}

}  // namespace tensio
