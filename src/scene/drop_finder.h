// Finds a drop anywhere in a picture, either way up or on its side, dark or bright. Each convex arc
// of edge seeds a profile, which is fitted and grown along whatever edges bear it out. The profile
// with the most outline behind it wins.
#pragma once

#include <optional>

#include "fit/drop_outline.h"
#include "model/geometry.h"
#include "vision/edge_map.h"

namespace tensio {

// A drop, to about a cell of the map.
struct DropCandidate {
  DropPose pose;
  Stretch stretch;
  float polarity = 1;
  float contrast = 0;
  double score = 0;
};

// `expected` only settles doubtful cases.
std::optional<DropCandidate> find_drop(const EdgeMap& map, std::optional<Geometry> expected);

}  // namespace tensio
