#include "scene/lighting.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/statistics.h"
#include "scene/edge_trace.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

struct Levels {
  double inside;
  double outside;
};

// The median of `value`, at places along both sides.
template <typename Value>
double median_along(const DropInScene& drop, const PerSide<double>& from_arc,
                    const PerSide<double>& to_arc, const Value& value) {
  const double off_px = kScene.light.level_clearances * drop.scene.style.clearance_px() +
                        2 * drop.scene.style.roughness_px;
  std::array<double, std::size_t{2} * kScene.light.places_per_side> values{};
  std::size_t count = 0;
  for (const int side : kSides) {
    for (int i = 0; i < kScene.light.places_per_side; ++i) {
      const GuidePoint point =
          drop.outline.at_arc(side, std::min(std::lerp(from_arc[side], to_arc[side],
                                                       (i + 0.5) / kScene.light.places_per_side),
                                             1.0));
      values[count++] =
          value(Levels{level_near(drop.scene, point.position - off_px * point.outward),
                       level_near(drop.scene, point.position + off_px * point.outward)});
    }
  }
  return quantile_in_place(std::span(values.data(), count), 0.5);
}

// Lit from behind, a drop's rim is dark all round, since it bends that light away.
bool is_silhouette(const DropInScene& drop) {
  return median_along(drop, {drop.free_arc.first_arc, drop.free_arc.first_arc},
                      drop.free_arc.last_arc, [](Levels levels) {
                        return levels.inside / std::max(levels.outside, 1.0);
                      }) < kScene.light.most_rim_share;
}

// Against the plate behind it, a drop may be as much brighter as it was darker against the wall.
bool goes_on_past(const DropInScene& drop, const Holder& holder, double reach_px) {
  const double size_px = drop.outline.pose().size_px;
  PerSide<double> from_arc = holder.free_arc_of(drop.outline, 0).last_arc;
  PerSide<double> to_arc;
  for (const int side : kSides) {
    from_arc[side] += 2 * drop.scene.style.clearance_px() / size_px;
    to_arc[side] = from_arc[side] + reach_px / size_px;
  }
  return std::abs(median_along(drop, from_arc, to_arc, [](Levels levels) {
           return levels.outside - levels.inside;
         })) > kScene.light.least_onward_contrast * drop.scene.style.contrast;
}

}  // namespace

Failure doubt_of_lighting(const DropInScene& drop, const Holder& holder, bool hanging, bool held) {
  const LightThresholds& light = kScene.light;
  const double half_width_px = drop.outline.half_width_px(drop.free_arc.mean_last_arc());
  const double misfit = drop.scene.style.roughness_px / half_width_px;
  if (hanging)
    return misfit < light.most_hanging_misfit || is_silhouette(drop) ? Failure::kNone
                                                                     : Failure::kFrontLit;
  const bool fits = misfit < light.most_resting_misfit;
  const bool given = holder.kind == HolderKind::kGiven;
  const bool ends_sharply =
      given ||
      (holder.is_seen() && holder.sd_px < std::max(light.most_holder_sd * half_width_px, 1.0));
  if (is_silhouette(drop))
    return fits || ends_sharply || held ? Failure::kNone : Failure::kEdgeUnclear;
  const bool plain = fits && ends_sharply &&
                     (given || !(goes_on_past(drop, holder, light.onward_reach * half_width_px) ||
                                 goes_on_past(drop, holder, drop.scene.style.clearance_px())));
  return plain ? Failure::kNone : Failure::kFrontLit;
}

}  // namespace tensio
