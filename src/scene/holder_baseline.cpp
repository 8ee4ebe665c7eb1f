// The part of HolderSurvey that finds the baseline of a resting drop.
#include <algorithm>
#include <array>
#include <cmath>

#include "common/numbers.h"
#include "scene/holder_survey.h"

namespace tensio {
namespace {

// A baseline that leans further from the level is two unrelated breaks in the outline.
constexpr double kMostLeanRad = to_radians(12);

constexpr double kLeastPlateShare = 0.35;
constexpr double kRoughestPlatePx = 1;
constexpr double kPlateSdPx = 0.2;

// The edge that carries on from the outline's end is measured between these many clearances from
// it.
constexpr double kFlankFrom = 1.2;
constexpr double kFlankTo = 4.5;
constexpr double kLeastFlankShare = 0.7;
constexpr double kLeastCorner = 0.12;  // sine of the angle between outline and flank
constexpr double kCornerSdPx = 0.5;
constexpr double kFlankSdPx = 0.28;
constexpr double kMirrorMatchRad = to_radians(15);
constexpr int kFlankStepDeg = 20;

// The line through two contact points, or the level one through the deeper if they disagree.
Holder line_through(const DropInScene& drop, const PerSide<double>& arcs, HolderKind kind,
                    double sd_px) {
  const DropOutline& outline = drop.outline;
  const Vec2 minus = outline.at_arc(-1, arcs.minus).position;
  const Vec2 plus = outline.at_arc(1, arcs.plus).position;
  if (drop.shows(-1, arcs.minus) && drop.shows(1, arcs.plus) && length(plus - minus) > 1) {
    const Vec2 inward = -perpendicular(unit(plus - minus));
    if (dot(inward, outline.axis()) > std::cos(kMostLeanRad)) {
      return {.kind = kind, .point = 0.5 * (minus + plus), .inward = inward, .sd_px = sd_px};
    }
  }
  const double depth_px = std::max(outline.to_local(minus).y, outline.to_local(plus).y);
  return {.kind = kind,
          .point = outline.from_local({0, depth_px}),
          .inward = outline.axis(),
          .sd_px = sd_px};
}

}  // namespace

// Seen from above, a plate's far edge is higher than the contact line, and its near edge lower.
// Only an edge that the outline runs into is the baseline.
std::optional<Holder> HolderSurvey::plate(const DropInScene& drop,
                                          const StraightEdgeMeter::Sampling& sampling) {
  const Holder guess = line_through(drop, drop.stretch.last_arc, HolderKind::kPlate, kPlateSdPx);
  const EdgeStyle& style = drop.scene.style;
  const double half_width_px = drop.outline.half_width_px(drop.stretch.mean_last_arc());
  const double from_px = half_width_px + style.core_px + 2 * style.clearance_px();
  const double to_px = from_px + std::max(0.6 * half_width_px, 40.0);
  const Vec2 along = perpendicular(guess.inward);
  const std::array<EdgeSegment, 2> segments = {{
      {guess.point - to_px * along, guess.point - from_px * along, -guess.inward},
      {guess.point + from_px * along, guess.point + to_px * along, -guess.inward},
  }};
  const auto edge = straight_.measure(drop.scene, segments, sampling);
  if (!edge || edge->share < kLeastPlateShare ||
      edge->rms_px > kRoughestPlatePx + 2 * drop.residual_px ||
      dot(-edge->outward, drop.outline.axis()) < std::cos(kMostLeanRad)) {
    return std::nullopt;
  }
  // A scan line that meets the plate fails, so the outline seems to end a little above it.
  const auto runs_into = [&](int side) {
    const double above_px =
        edge->distance_px(drop.outline.at_arc(side, drop.stretch.last_arc[side]).position);
    return above_px > -style.clearance_px() &&
           above_px < 0.5 * style.core_px + style.clearance_px();
  };
  if (!runs_into(-1) && !runs_into(1)) return std::nullopt;
  return Holder{.kind = HolderKind::kPlate,
                .point = guess.point - edge->distance_px(guess.point) * edge->outward,
                .inward = -edge->outward,
                .sd_px = std::max(kPlateSdPx, edge->rms_px)};
}

std::optional<StraightEdge> HolderSurvey::measure_flank(const DropInScene& drop, int side,
                                                        double arc, Vec2 outward) {
  const double clearance_px = drop.scene.style.clearance_px();
  const GuidePoint end = drop.outline.at_arc(side, arc);
  const Vec2 way = onward(side, outward);
  const EdgeSegment segment{end.position + kFlankFrom * clearance_px * way,
                            end.position + kFlankTo * clearance_px * way, outward};
  auto edge = straight_.measure(drop.scene, {&segment, 1}, {.reach_px = clearance_px});
  const bool corner = edge && edge->share > kLeastFlankShare &&
                      dot(edge->outward, outward) > std::cos(kPi / 6) &&
                      std::abs(cross(edge->outward, end.outward)) > kLeastCorner;
  if (!corner) return std::nullopt;

  // A mirror image bends as the drop does, so a straight line through it passes outside the corner.
  const Vec2 mirrored =
      end.outward - 2 * dot(end.outward, drop.outline.axis()) * drop.outline.axis();
  if (dot(edge->outward, mirrored) > std::cos(kMirrorMatchRad)) {
    const double reach2 =
        square(0.5 * (kFlankFrom + kFlankTo)) - square(kFlankTo - kFlankFrom) / 12;
    edge->centre =
        edge->centre - 0.5 * end.curvature_per_px * reach2 * square(clearance_px) * edge->outward;
  }
  return edge;
}

// Anything from a level shelf to a sharp undercut may carry on from the outline.
std::optional<Vec2> HolderSurvey::find_flank(const DropInScene& drop, int side) {
  std::optional<StraightEdge> best;
  for (int degrees = 0; degrees < 180; degrees += kFlankStepDeg) {
    const double angle_rad = to_radians(degrees);
    const Vec2 outward = side * std::sin(angle_rad) * drop.outline.across() -
                         std::cos(angle_rad) * drop.outline.axis();
    const auto edge = measure_flank(drop, side, drop.stretch.last_arc[side], outward);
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
  double sd_px = kCornerSdPx;
  for (const int side : kSides) {
    const double broken = ends_.end_of(side) + kShoulderBlurs * style.blur_px / size_px;
    const auto edge = flank[side] ? measure_flank(drop, side, broken, *flank[side]) : std::nullopt;
    double corner = broken;
    for (int step = 0; edge && step < 3; ++step) {
      const GuidePoint point = drop.outline.at_arc(side, corner);
      corner -= edge->distance_px(point.position) /
                (size_px * dot(edge->outward, onward(side, point.outward)));
    }
    const bool sharp =
        edge && std::abs(corner - broken) * size_px < 0.5 * style.core_px + style.clearance_px();
    arcs[side] = sharp ? corner : broken;
    // The shallower the corner, the less well it is placed.
    sd_px = std::max(
        sd_px, sharp ? kFlankSdPx /
                           std::abs(cross(edge->outward, drop.outline.at_arc(side, corner).outward))
                     : kBreakSdPx);
  }
  Holder holder = line_through(drop, arcs, HolderKind::kRim, sd_px);
  holder.flank = flank;
  return holder;
}

Holder HolderSurvey::find_baseline(const DropInScene& drop, const EdgeMap& map) {
  const EdgeStyle& style = drop.scene.style;
  if (auto found = plate(drop, {.reach_px = style.core_px + 2 * style.clearance_px()}))
    return *found;
  if (!drop.shows(-1, drop.stretch.last_arc.minus) && !drop.shows(1, drop.stretch.last_arc.plus)) {
    return out_of_view(drop);
  }
  Holder broken = rim(drop, {find_flank(drop, -1), find_flank(drop, 1)});
  if (broken.sd_px >= kBreakSdPx && curves_onward(drop, map)) {
    broken.kind = HolderKind::kNotReached;
  }
  return broken;
}

}  // namespace tensio
