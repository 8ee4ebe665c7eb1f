// The holder of a hanging drop, and following any holder. Baselines are in holder_baseline.cpp.
#include "scene/holder_survey.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/numbers.h"
#include "scene/edge_trace.h"
#include "scene/holder_evidence.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

Holder holder_at(const DropOutline& outline, double arc, HolderKind kind, double sd_px) {
  const double depth_px = outline.pose().size_px * outline.profile().at(arc).z;
  return {.kind = kind,
          .point = outline.from_local({0, depth_px}),
          .inward = outline.axis(),
          .sd_px = sd_px};
}

NeedleSearch search_beyond(const DropInScene& drop, double cell_px) {
  return search_beyond(drop.outline, drop.free_arc.mean_last_arc(), cell_px);
}

// A neck that runs smoothly into its needle keeps within the misfit of it for some way.
double smooth_neck_sd_px(const DropInScene& drop, double arc) {
  const double radius_px =
      std::min(1 / std::abs(static_cast<double>(drop.outline.at_arc(1, arc).curvature_per_px)),
               kScene.needle.most_neck_radius * drop.outline.half_width_px(arc));
  return kScene.needle.smooth_neck_sd_share *
         std::sqrt(2 * radius_px * std::max(drop.residual_px, kScene.needle.least_misfit_px));
}

bool side_curves_onward(const DropInScene& drop, const EdgeMap& map, int side) {
  const GuidePoint end = drop.outline.at_arc(side, drop.free_arc.last_arc[side]);
  const double polarity = drop.scene.style.polarity;
  const double step_px = 2.0 * map.cell_px();
  Vec2 position = end.position;
  Vec2 outward = end.outward;
  int turned = 0;
  for (double gone_px = 0; gone_px < drop.outline.pose().size_px; gone_px += step_px) {
    const Edgel* next =
        map.find(position + step_px * onward(side, outward), polarity * outward, step_px);
    if (next == nullptr) break;
    position = next->position;
    outward = polarity * next->brighter;
    // A cap turns as it meets its needle, too, but never overhangs.
    const bool overhangs =
        dot(outward, drop.outline.axis()) > std::sin(0.5 * kScene.needle.onward_turn_rad);
    turned = overhangs && dot(outward, onward(side, end.outward)) >
                              std::sin(kScene.needle.onward_turn_rad)
                 ? turned + 1
                 : 0;
    if (turned == kScene.needle.onward_steps) return true;
  }
  return false;
}

}  // namespace

bool HolderSurvey::curves_onward(const DropInScene& drop, const EdgeMap& map) {
  return side_curves_onward(drop, map, -1) && side_curves_onward(drop, map, 1);
}

std::optional<Needle> HolderSurvey::measure_sighted(const Scene& scene, const EdgeMap& map,
                                                    const NeedleSearch& search) {
  const auto sighted = sight_needle(map, scene.style.polarity, search);
  if (!sighted) return std::nullopt;
  return measure_needle(scene, *sighted, {.reach_px = 2.0 * map.cell_px() + 1}, straight_);
}

void HolderSurvey::scan_ends(const DropInScene& drop) {
  const double around = (drop.scene.style.core_px +
                         kScene.needle.end_scan_clearances * drop.scene.style.clearance_px()) /
                        drop.outline.pose().size_px;
  const PerSide<double>& last = drop.free_arc.last_arc;
  ends_.scan(drop.scene, drop.outline,
             {std::min(last.minus, last.plus) - around, {last.minus + around, last.plus + around}},
             0);
}

// The tip is where the profile crosses the needle's radius, if the outline gets there. Otherwise
// (a neck narrower than the tube, or one that runs smoothly into it) it is where the outline ends.
Holder HolderSurvey::needle_tip(const DropInScene& drop, const Needle& needle, bool trust_arc) {
  const DropOutline& outline = drop.outline;
  const EdgeStyle& style = drop.scene.style;
  const double size_px = outline.pose().size_px;
  const double radius_px = 0.5 * needle.width_px;
  const auto kink_near = [&](double end) -> std::optional<Holder> {
    const double crossing = outline.arc_at_radius(radius_px, end);
    if (crossing < 0) return std::nullopt;
    const double widening = std::cos(outline.profile().at(crossing).angle_rad);
    const double ahead_px = (crossing - end) * size_px;
    const double near_px = style.clearance_px() + 0.5 * style.core_px;
    const double hidden_px =
        widening < 0 ? kScene.needle.most_hidden_neck * outline.half_width_px(end) : 0;
    if (std::abs(widening) < kScene.needle.least_kink || ahead_px < -near_px ||
        ahead_px > std::max(near_px, hidden_px)) {
      return std::nullopt;
    }
    Holder tip =
        holder_at(outline, crossing, HolderKind::kNeedle,
                  std::max(kScene.needle.kink_sd_px, drop.residual_px) / std::abs(widening));
    tip.at_kink = true;
    return tip;
  };

  auto holder = trust_arc ? kink_near(drop.free_arc.mean_last_arc()) : std::nullopt;
  if (!holder) {
    scan_ends(drop);
    double end = ends_.needle_start(needle, drop.residual_px);
    holder = kink_near(end);
    if (!holder) {
      const bool shoulder = radius_px > size_px * outline.profile().at(end).x + 1;
      holder = shoulder
                   ? holder_at(outline, end + kScene.end.shoulder_blurs * style.blur_px / size_px,
                               HolderKind::kNeedle, kScene.needle.shoulder_sd_px)
                   : holder_at(outline, end, HolderKind::kNeedle,
                               std::max(kScene.end.break_sd_px, smooth_neck_sd_px(drop, end)));
      if (size_px * outline.profile().at(end).x > kScene.needle.widest_join * radius_px + 1) {
        holder->kind = HolderKind::kNotReached;
        holder = traced_tip(drop, needle, end).value_or(*holder);
      }
    }
  }
  holder->inward = needle.direction;
  holder->half_width_px = radius_px;
  holder->needle = needle;
  return *holder;
}

// A neck that drifts a little from the profile has still reached its needle.
std::optional<Holder> HolderSurvey::traced_tip(const DropInScene& drop, const Needle& needle,
                                               double from_arc) {
  const DropOutline& outline = drop.outline;
  const double half_width_px = outline.half_width_px(from_arc);
  const double from_px = outline.to_local(outline.at_arc(1, from_arc).position).y;
  const double most_miss_px = kScene.foot.most_neck_miss * half_width_px + 1;
  double arc = 0;
  double miss_px = 0;
  for (const int side : kSides) {
    const EdgeTrace trace(drop.scene, outline, side, outline.axis(), from_arc,
                          from_px + half_width_px, half_width_px);
    const auto joined = std::ranges::find_if(trace.points(), [&](const TracePoint& point) {
      return std::abs(cross(needle.direction, trace.to_picture(point.place) - needle.base)) <
             0.5 * needle.width_px + 0.5;
    });
    if (joined == trace.points().end()) return std::nullopt;
    const Vec2 point = trace.to_picture(joined->place);
    const double own_arc = outline.arc_at_line(side, point, outline.axis());
    const GuidePoint own = outline.at_arc(side, own_arc);
    miss_px = std::max(miss_px, std::abs(dot(point - own.position, own.outward)));
    arc += 0.5 * own_arc;
  }
  if (miss_px > most_miss_px) return std::nullopt;
  return holder_at(outline, arc, HolderKind::kNeedle,
                   std::max(kScene.end.break_sd_px, smooth_neck_sd_px(drop, arc)));
}

Holder HolderSurvey::out_of_view(const DropInScene& drop) {
  return holder_at(drop.outline,
                   std::max(drop.free_arc.last_arc.minus, drop.free_arc.last_arc.plus),
                   HolderKind::kOutOfView, kScene.end.break_sd_px);
}

Holder HolderSurvey::unclear_tip(const DropInScene& drop) {
  scan_ends(drop);
  const double end = ends_.end_of(0);
  if (!drop.shows(-1, end) && !drop.shows(1, end)) return out_of_view(drop);
  return holder_at(
      drop.outline,
      end + kScene.end.shoulder_blurs * drop.scene.style.blur_px / drop.outline.pose().size_px,
      HolderKind::kUnclearTip, kScene.end.break_sd_px);
}

Holder HolderSurvey::find_needle(const DropInScene& drop, const EdgeMap& map) {
  if (curves_onward(drop, map))
    return holder_at(drop.outline, drop.free_arc.mean_last_arc(), HolderKind::kNotReached,
                     kScene.end.break_sd_px);
  auto needle = measure_sighted(drop.scene, map, search_beyond(drop, map.cell_px()));
  if (!needle) {
    // A wide neck is nearly straight, and the profile may have followed the needle instead.
    for (const double back : kScene.needle.second_look_arcs) {
      const double arc = drop.free_arc.mean_last_arc() - back;
      const DropInScene shorter{
          drop.scene, drop.outline, {drop.free_arc.first_arc, {arc, arc}}, drop.residual_px};
      if (std::abs(std::cos(drop.outline.profile().at(arc).angle_rad)) > kScene.needle.least_kink)
        continue;
      needle = measure_sighted(drop.scene, map, search_beyond(shorter, map.cell_px()));
      if (needle && needle->taper_rad < kScene.needle.most_pedestal_taper_rad /
                                            kScene.needle.second_look_taper_divisor)
        return needle_tip(shorter, *needle, false);
    }
    return unclear_tip(drop);
  }

  // The blur of the corner, and any meniscus in it, would widen the needle.
  Holder holder = needle_tip(drop, *needle, false);
  const double skip_px = std::min(
      2 * drop.scene.style.clearance_px() - dot(needle->base - holder.point, holder.inward),
      0.5 * needle->length_px);
  if (skip_px > 0) {
    needle->base = needle->base + skip_px * needle->direction;
    needle->length_px -= skip_px;
  }
  needle = measure_needle(drop.scene, *needle, {.reach_px = 2}, straight_);
  return needle ? needle_tip(drop, *needle, false) : holder;
}

std::optional<Needle> HolderSurvey::find_scale_needle(const DropInScene& drop, const EdgeMap& map) {
  const Region& bounds = drop.scene.image.bounds;
  if (const auto over = sight_dosing_needle(map, drop.scene.style.polarity, drop.outline,
                                            drop.free_arc.mean_last_arc(),
                                            std::max(bounds.width(), bounds.height()))) {
    if (auto needle =
            measure_needle(drop.scene, *over, {.reach_px = map.cell_px() + 1.0}, straight_))
      return needle;
  }
  const auto pedestal = measure_sighted(drop.scene, map, search_beyond(drop, map.cell_px()));
  const bool cylinder =
      pedestal && pedestal->taper_rad < kScene.needle.most_pedestal_taper_rad &&
      pedestal->length_px > kScene.needle.shortest_pedestal_widths * pedestal->width_px;
  return cylinder ? pedestal : std::nullopt;
}

std::optional<Holder> HolderSurvey::look_again(const DropInScene& drop, const Holder& known) {
  phase_ += std::numbers::phi - 1;
  if (phase_ >= 1) phase_ -= 1;
  const StraightEdgeMeter::Sampling sampling{kScene.needle.followed_reach_px,
                                             kScene.needle.followed_places, phase_, true};
  std::optional<Needle> needle;
  if (known.needle) needle = measure_needle(drop.scene, *known.needle, sampling, straight_);

  std::optional<Holder> holder = known;
  switch (known.kind) {
    case HolderKind::kNeedle:
      if (!needle) return std::nullopt;
      return needle_tip(drop, *needle, known.sd_px < kScene.end.break_sd_px);
    case HolderKind::kNotReached:  // the whole picture is searched until the outline fits again
      return std::nullopt;
    case HolderKind::kPlate:
    case HolderKind::kRim:
    case HolderKind::kGiven:
      holder = baseline_again(drop, known, sampling);
      break;
    case HolderKind::kUnclearTip:
      holder = unclear_tip(drop);
      break;
    case HolderKind::kOutOfView:
      break;
  }
  if (holder) holder->needle = needle;
  return holder;
}

}  // namespace tensio
