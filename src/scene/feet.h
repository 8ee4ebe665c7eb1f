// Where a resting drop meets its holder, from the traced edge alone. A foot is a corner at which
// the edge turns into something else, or the place where it ends. It does not allocate.
#pragma once

#include <optional>

#include "scene/edge_trace.h"

namespace tensio {

struct Foot {
  Vec2 point;            // ideal coordinates
  double sd_px = 0;      // of its depth
  double turn_rad = 0;   // outward; 0 where the edge ends
  double angle_rad = 0;  // of the edge that comes down to it, as a contact angle on the level
};

// The foot that the edge would have at this depth, from a circle through the arc before it.
std::optional<Foot> foot_at(const EdgeTrace& trace, double depth_px, double blur_px,
                            double half_width_px);

// The first two below `least_depth_px` that make a baseline which leans under `most_lean_rad`.
// Failing that, the likeliest foot of either side.
PerSide<std::optional<Foot>> find_feet(const PerSide<const EdgeTrace*>& traces,
                                       const PerSide<double>& least_depth_px, double most_lean_rad,
                                       double blur_px, double half_width_px);

}  // namespace tensio
