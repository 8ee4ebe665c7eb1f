// The part of HolderSurvey that finds the baseline of a resting drop.
#include <algorithm>
#include <array>
#include <cmath>

#include "common/numbers.h"
#include "scene/feet.h"
#include "scene/holder_survey.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

// The line through two contact points, or the level one through the deeper if they disagree.
Holder line_through(const DropInScene& drop, const PerSide<double>& arcs, HolderKind kind,
                    double sd_px) {
  const DropOutline& outline = drop.outline;
  const Vec2 minus = outline.at_arc(-1, arcs.minus).position;
  const Vec2 plus = outline.at_arc(1, arcs.plus).position;
  if (drop.shows(-1, arcs.minus) && drop.shows(1, arcs.plus) && length(plus - minus) > 1) {
    const Vec2 inward = -perpendicular(unit(plus - minus));
    if (dot(inward, outline.axis()) > std::cos(kScene.interpretation.most_plate_lean_rad)) {
      return {.kind = kind, .point = 0.5 * (minus + plus), .inward = inward, .sd_px = sd_px};
    }
  }
  const double depth_px = std::max(outline.to_local(minus).y, outline.to_local(plus).y);
  return {.kind = kind,
          .point = outline.from_local({0, depth_px}),
          .inward = outline.axis(),
          .sd_px = sd_px};
}

using Feet = PerSide<std::optional<Foot>>;

// The half width, or for a puddle that of a round drop with as tight a rim.
double rim_size_px(const DropInScene& drop) {
  const double arc = drop.free_arc.mean_last_arc();
  return 1 / std::max(1 / drop.outline.half_width_px(arc),
                      kScene.baseline.rim_curvature_share *
                          drop.outline.at_arc(1, arc).curvature_per_px);
}

// Both sides of the drop, traced from well before its fit ends.
class Legs {
 public:
  Legs(const DropInScene& drop, Vec2 down, double further_half_widths)
      : drop_(drop),
        down_(down),
        half_width_px_(rim_size_px(drop)),
        minus_(trace(-1, further_half_widths)),
        plus_(trace(1, further_half_widths)) {}

  [[nodiscard]] Feet feet(double most_lean_rad) const {
    // A corner that the fit has passed by further is dirt.
    const double passed_px =
        kScene.foot.after * half_width_px_ + kScene.baseline.passed_corner_blurs * blur_px();
    return find_feet({&minus_, &plus_}, {end_depth_px(-1) - passed_px, end_depth_px(1) - passed_px},
                     most_lean_rad, blur_px(), half_width_px_);
  }

  // With one foot the line is level, and as doubtful as a lean of a degree or two makes it.
  [[nodiscard]] std::optional<Holder> baseline(const Feet& feet) const {
    if (!feet.minus && !feet.plus) return std::nullopt;
    Holder holder{.kind = HolderKind::kRim, .inward = down_, .traced = true};
    if (feet.minus && feet.plus) {
      holder.point = 0.5 * (feet.minus->point + feet.plus->point);
      holder.inward = -perpendicular(unit(feet.plus->point - feet.minus->point));
      holder.sd_px = 0.5 * (feet.minus->sd_px + feet.plus->sd_px);
    } else {
      const Foot& foot = feet.minus ? *feet.minus : *feet.plus;
      const Vec2 apex = drop_.outline.pose().apex_px;
      holder.point = apex + dot(foot.point - apex, down_) * down_;
      holder.sd_px = std::hypot(foot.sd_px, kScene.baseline.one_foot_lean_rad * half_width_px_);
    }
    return holder;
  }

  [[nodiscard]] Holder with_contacts(Holder holder, const Feet& feet) const {
    const DropOutline& outline = drop_.outline;
    const double least_miss_px =
        std::max(kScene.foot.least_miss_px, kScene.foot.least_miss * half_width_px_);
    holder.contact_rad = {};
    holder.miss_px = 0;
    for (const int side : kSides) {
      const EdgeTrace& leg = side < 0 ? minus_ : plus_;
      const GuidePoint own =
          outline.at_arc(side, outline.arc_at_line(side, holder.point, holder.inward));
      const Vec2 on_line =
          own.position - dot(own.position - holder.point, holder.inward) * holder.inward;
      // Past a corner the edge is no longer the drop's.
      const double depth_px =
          std::min(leg.from_picture(on_line).y,
                   feet[side] ? leg.from_picture(feet[side]->point).y : INFINITY);
      const std::optional<Foot> foot = foot_at(leg, depth_px, blur_px(), half_width_px_);
      if (!foot) continue;
      const GuidePoint beside =
          outline.at_arc(side, outline.arc_at_line(side, foot->point, holder.inward));
      const double miss_px = std::abs(dot(foot->point - beside.position, beside.outward));
      if (miss_px < least_miss_px || miss_px < kScene.baseline.clear_miss_sd * foot->sd_px)
        continue;
      holder.miss_px = std::max(holder.miss_px, miss_px);
      if (std::abs(foot->angle_rad - outline.profile()
                                         .at(outline.arc_at_line(side, foot->point, holder.inward))
                                         .angle_rad) > kScene.foot.most_departure_rad)
        holder.kind = HolderKind::kNotReached;
      holder.contact_rad[side] =
          foot->angle_rad + side * std::asin(dot(holder.inward, perpendicular(down_)));
    }
    return holder;
  }

 private:
  [[nodiscard]] double blur_px() const { return drop_.scene.style.blur_px; }
  [[nodiscard]] double end_depth_px(int side) const {
    return dot(drop_.outline.at_arc(side, drop_.free_arc.last_arc[side]).position -
                   drop_.outline.pose().apex_px,
               down_);
  }

  [[nodiscard]] EdgeTrace trace(int side, double further_half_widths) const {
    const DropOutline& outline = drop_.outline;
    const double back_px = (kScene.foot.before + 2 * kScene.foot.after) * half_width_px_ +
                           kScene.baseline.traced_back_blurs * blur_px();
    const double from_arc = std::max(
        {drop_.free_arc.last_arc[side] - back_px / outline.pose().size_px, drop_.free_arc.first_arc,
         outline.profile().arc_at_angle(kScene.baseline.flattest_rad)});
    return {drop_.scene,
            outline,
            side,
            down_,
            from_arc,
            std::max(end_depth_px(-1), end_depth_px(1)) + further_half_widths * half_width_px_ +
                kScene.baseline.traced_on_blurs * blur_px(),
            half_width_px_};
  }

  DropInScene drop_;
  Vec2 down_;
  double half_width_px_;
  EdgeTrace minus_;
  EdgeTrace plus_;
};

// Seen from above, a plate's far edge is higher than the contact line, and its near edge lower: the
// drop goes on below the one, and its image above the other.
bool is_contact_line(const Holder& plate, const Feet& feet, double blur_px) {
  const auto both = [&](const auto& holds) {
    return feet.minus && feet.plus && holds(*feet.minus) && holds(*feet.plus);
  };
  const auto below_px = [&](const Foot& foot) {
    return dot(foot.point - plate.point, plate.inward);
  };
  const auto is_mirrored = [&](const Foot& foot) {
    return foot.turn_rad * (foot.angle_rad - kPi / 2) > 0 &&
           std::abs(foot.turn_rad) >
               std::min(std::abs(foot.angle_rad - kPi / 2), kScene.foot.mirror_like_rad);
  };
  // Blur fills the tip of a narrow wedge, which looks like a turn just above the plate.
  const auto mirrored_above = [&](const Foot& foot) {
    return is_mirrored(foot) && below_px(foot) < -kScene.foot.corner_off_plate_blurs * blur_px *
                                                     (1 + square(square(std::cos(foot.angle_rad))));
  };
  const auto goes_on = [&](const Foot& foot) {
    if (foot.turn_rad * (foot.angle_rad - kPi / 2) > 0)
      return below_px(foot) > kScene.foot.corner_off_plate_blurs * blur_px + foot.sd_px;
    return below_px(foot) > kScene.foot.end_off_plate_blurs * blur_px + foot.sd_px &&
           std::abs(foot.angle_rad - kPi / 2) > kScene.foot.mirror_like_rad;
  };
  const auto is_above = [&](const Foot& foot) { return below_px(foot) < foot.sd_px; };
  // An edge in focus is at the drop's own distance, so it takes more to set it aside.
  const bool is_vague = plate.sd_px > kScene.baseline.corner_sd_px;
  return !both(goes_on) && !both(mirrored_above) &&
         !(is_vague && both(is_above) && (is_mirrored(*feet.minus) || is_mirrored(*feet.plus)));
}

bool runs_into(const DropInScene& drop, const Holder& plate, const Feet& feet) {
  const EdgeStyle& style = drop.scene.style;
  // A scan line that meets the plate fails, so the outline seems to end a little above it.
  const auto is_near = [&](Vec2 end) {
    const double above_px = dot(plate.point - end, plate.inward);
    return above_px > -style.clearance_px() &&
           above_px < 0.5 * style.core_px + style.clearance_px();
  };
  return std::ranges::any_of(kSides, [&](int side) {
    return is_near(drop.outline.at_arc(side, drop.free_arc.last_arc[side]).position) ||
           (feet[side] && is_near(feet[side]->point));
  });
}

}  // namespace

std::optional<Holder> HolderSurvey::plate(const DropInScene& drop, const Baseline& guess,
                                          const StraightEdgeMeter::Sampling& sampling) {
  const EdgeStyle& style = drop.scene.style;
  const double half_width_px = drop.outline.half_width_px(drop.free_arc.mean_last_arc());
  const double from_px = half_width_px + style.core_px + 2 * style.clearance_px();
  const double to_px = from_px + std::max(kScene.baseline.plate_length * half_width_px,
                                          kScene.baseline.least_plate_length_px);
  const Vec2 along = perpendicular(guess.inward);
  const Vec2 middle = guess.point + dot(drop.outline.pose().apex_px - guess.point, along) * along;
  const std::array<EdgeSegment, 2> segments = {{
      {middle - to_px * along, middle - from_px * along, -guess.inward},
      {middle + from_px * along, middle + to_px * along, -guess.inward},
  }};
  const auto edge = straight_.measure(drop.scene, segments, sampling);
  if (!edge || edge->share < kScene.baseline.least_plate_share ||
      edge->rms_px > kScene.baseline.roughest_plate_px + 2 * drop.residual_px ||
      dot(-edge->outward, drop.outline.axis()) <
          std::cos(kScene.interpretation.most_plate_lean_rad)) {
    return std::nullopt;
  }
  EdgeStyle seen = style;
  learn_style(straight_.edges(), seen);
  return Holder{.kind = HolderKind::kPlate,
                .point = middle - edge->distance_px(middle) * edge->outward,
                .inward = -edge->outward,
                .sd_px = std::max({kScene.baseline.plate_sd_px, edge->rms_px,
                                   kScene.baseline.defocus_share * (seen.blur_px - style.blur_px)}),
                .is_opaque = seen.contrast > kScene.baseline.opaque_share * style.contrast};
}

std::optional<StraightEdge> HolderSurvey::measure_flank(const DropInScene& drop, int side,
                                                        double arc, Vec2 outward) {
  const double clearance_px = drop.scene.style.clearance_px();
  const GuidePoint end = drop.outline.at_arc(side, arc);
  const Vec2 way = onward(side, outward);
  const EdgeSegment segment{end.position + kScene.baseline.flank_from * clearance_px * way,
                            end.position + kScene.baseline.flank_to * clearance_px * way, outward};
  auto edge = straight_.measure(drop.scene, {&segment, 1}, {.reach_px = clearance_px});
  const bool corner = edge && edge->share > kScene.baseline.least_flank_share &&
                      dot(edge->outward, outward) > std::cos(kScene.baseline.most_flank_turn_rad) &&
                      std::abs(cross(edge->outward, end.outward)) > kScene.baseline.least_corner;
  if (!corner) return std::nullopt;

  // A mirror image bends as the drop does, so a straight line through it passes outside the corner.
  const Vec2 mirrored =
      end.outward - 2 * dot(end.outward, drop.outline.axis()) * drop.outline.axis();
  if (dot(edge->outward, mirrored) > std::cos(kScene.baseline.mirror_match_rad)) {
    constexpr double kEvenVariance = 1.0 / 12;  // not a threshold
    const double reach2 =
        square(0.5 * (kScene.baseline.flank_from + kScene.baseline.flank_to)) -
        square(kScene.baseline.flank_to - kScene.baseline.flank_from) * kEvenVariance;
    edge->centre =
        edge->centre - 0.5 * end.curvature_per_px * reach2 * square(clearance_px) * edge->outward;
  }
  return edge;
}

// Anything from a level shelf to a sharp undercut may carry on from the outline.
std::optional<Vec2> HolderSurvey::find_flank(const DropInScene& drop, int side) {
  std::optional<StraightEdge> best;
  for (int degrees = 0; to_radians(degrees) < kPi; degrees += kScene.baseline.flank_step_deg) {
    const double angle_rad = to_radians(degrees);
    const Vec2 outward = side * std::sin(angle_rad) * drop.outline.across() -
                         std::cos(angle_rad) * drop.outline.axis();
    const auto edge = measure_flank(drop, side, drop.free_arc.last_arc[side], outward);
    if (edge && (!best || edge->share - edge->rms_px > best->share - best->rms_px)) best = edge;
  }
  return best ? std::optional(best->outward) : std::nullopt;
}

// Each contact point is where the profile meets the edge that carries on from it. Failing that, it
// is a little past where the outline breaks off.
Holder HolderSurvey::rim(const DropInScene& drop, const PerSide<std::optional<Vec2>>& flank) {
  const EdgeStyle& style = drop.scene.style;
  const double size_px = drop.outline.pose().size_px;
  scan_ends(drop);
  PerSide<double> arcs;
  double sd_px = kScene.baseline.corner_sd_px;
  for (const int side : kSides) {
    const double broken = ends_.end_of(side) + kScene.end.shoulder_blurs * style.blur_px / size_px;
    const auto edge = flank[side] ? measure_flank(drop, side, broken, *flank[side]) : std::nullopt;
    double corner = broken;
    for (int step = 0; edge && step < kScene.baseline.corner_steps; ++step) {
      const GuidePoint point = drop.outline.at_arc(side, corner);
      corner -= edge->distance_px(point.position) /
                (size_px * dot(edge->outward, onward(side, point.outward)));
    }
    const bool sharp =
        edge && std::abs(corner - broken) * size_px < 0.5 * style.core_px + style.clearance_px();
    arcs[side] = sharp ? corner : broken;
    // The shallower the corner, the less well it is placed.
    sd_px = std::max(
        sd_px, sharp ? kScene.baseline.flank_sd_px /
                           std::abs(cross(edge->outward, drop.outline.at_arc(side, corner).outward))
                     : kScene.end.break_sd_px);
  }
  Holder holder = line_through(drop, arcs, HolderKind::kRim, sd_px);
  holder.flank = flank;
  return holder;
}

Holder HolderSurvey::find_baseline(const DropInScene& drop, const EdgeMap& map,
                                   const std::optional<Baseline>& sighted) {
  const EdgeStyle& style = drop.scene.style;
  const StraightEdgeMeter::Sampling sampling{.reach_px = style.core_px + 2 * style.clearance_px()};
  const Holder ends =
      line_through(drop, drop.free_arc.last_arc, HolderKind::kRim, kScene.end.break_sd_px);
  std::optional<Holder> edge = plate(drop, {ends.point, ends.inward}, sampling);
  if (sighted && !(edge && runs_into(drop, *edge, {}))) {
    if (const auto other =
            plate(drop, *sighted, {.reach_px = style.clearance_px() + map.cell_px()}))
      edge = other;
  }
  const double level_rad = 0.5 * kScene.foot.lean_from_level_rad;
  const bool is_level =
      sighted && (is_upright(sighted->inward, level_rad) ||
                  dot(sighted->inward, drop.outline.axis()) > std::cos(level_rad));
  const Legs legs(drop,
                  edge       ? edge->inward
                  : is_level ? sighted->inward
                             : drop.outline.axis(),
                  kScene.baseline.searched_half_widths);
  Feet feet = edge ? legs.feet(kScene.foot.lean_from_plate_rad) : Feet{};
  if (!feet.minus || !feet.plus) feet = legs.feet(kScene.foot.lean_from_level_rad);
  if (edge && runs_into(drop, *edge, feet) && is_contact_line(*edge, feet, style.blur_px))
    return *edge;

  const std::optional<Holder> traced = legs.baseline(feet);
  if (!drop.shows(-1, drop.free_arc.last_arc.minus) && !drop.shows(1, drop.free_arc.last_arc.plus))
    return feet.minus && feet.plus ? *traced : out_of_view(drop);
  // The whole profile places a sharp corner better than a short arc does.
  Holder broken = rim(drop, {find_flank(drop, -1), find_flank(drop, 1)});
  const auto is_off = [&](const Foot& foot) {
    return std::abs(dot(foot.point - broken.point, broken.inward)) > 2 * foot.sd_px;
  };
  if (traced && (broken.sd_px > traced->sd_px + kScene.baseline.corner_sd_px ||
                 (feet.minus && feet.plus && (is_off(*feet.minus) || is_off(*feet.plus)))))
    return *traced;
  if (broken.sd_px >= kScene.end.break_sd_px && curves_onward(drop, map))
    broken.kind = HolderKind::kNotReached;
  return broken;
}

Holder HolderSurvey::with_contacts(const DropInScene& drop, Holder holder) {
  const Legs legs({drop.scene, drop.outline,
                   holder.free_arc_of(drop.outline, drop.free_arc.first_arc), drop.residual_px},
                  holder.inward, kScene.baseline.followed_half_widths);

  return legs.with_contacts(holder, legs.feet(kScene.foot.lean_from_plate_rad));
}

std::optional<Holder> HolderSurvey::baseline_again(const DropInScene& drop, const Holder& known,
                                                   const StraightEdgeMeter::Sampling& sampling) {
  std::optional<Holder> holder = known;
  if (known.kind == HolderKind::kPlate) {
    holder = plate(drop, {known.point, known.inward}, sampling);
    if (holder && !runs_into(drop, *holder, {})) return std::nullopt;
  } else if (known.kind == HolderKind::kRim && !known.traced) {
    holder = rim(drop, known.flank);
  }
  // An outline that has no needle in it and fitted to its feet is searched again if it stops
  // fitting.
  if (!holder || !(known.traced || known.miss_px > 0 || drop.free_arc.first_arc > 0)) return holder;
  const Legs legs(drop, known.inward, kScene.baseline.followed_half_widths);
  const Feet feet = legs.feet(kScene.foot.lean_from_plate_rad);
  if (known.traced) holder = legs.baseline(feet);
  return holder ? std::optional(legs.with_contacts(*holder, feet)) : std::nullopt;
}

}  // namespace tensio
