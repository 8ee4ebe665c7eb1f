// Finds what may be a drop anywhere in a picture, either way up or on its side, dark or bright.
// Each convex arc of edge seeds a profile, which is fitted and grown along whatever edges bear it
// out.
#pragma once

#include <optional>
#include <vector>

#include "fit/drop_outline.h"
#include "vision/edge_map.h"

namespace tensio {

// A drop, to about a cell of the map.
struct DropCandidate {
  DropPose pose;
  FreeArc free_arc;
  float polarity = 1;
  float contrast = 0;
  double misfit_px = 0;   // rms
  double support_px = 0;  // the length of edge on it, less a cost for the places without

  [[nodiscard]] double half_width_px() const {
    return DropOutline(pose).half_width_px(free_arc.mean_last_arc());
  }
};

// Within that of one of the picture's four directions.
inline bool is_upright(Vec2 axis, double within_rad) {
  return std::max(std::abs(axis.x), std::abs(axis.y)) > std::cos(within_rad);
}

struct Baseline {
  Vec2 point;
  Vec2 inward;  // unit normal, from the drop into the plate
};

// A few that differ, the best supported first.
std::vector<DropCandidate> find_drops(const EdgeMap& map);

// Grows a candidate again with its axis held along `axis`, and no further than `plate`.
std::optional<DropCandidate> regrow(const EdgeMap& map, const DropCandidate& candidate, Vec2 axis,
                                    const std::optional<Baseline>& plate);

}  // namespace tensio
