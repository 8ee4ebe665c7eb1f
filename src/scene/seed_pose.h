// A first pose from one arc of edge, with no starting guess. For a given shape and axis, the
// direction of an edge says which point of the profile it is, and what is left (apex and size) is
// linear. A ladder of shapes is tried that way.
#pragma once

#include <optional>

#include "fit/drop_outline.h"
#include "vision/convex_arcs.h"

namespace tensio {

struct SeedPose {
  DropPose pose;
  double last_arc = 0;  // how far from the apex the arc reaches
};

// A first pose, or nothing if too little of the arc faces the apex's way.
std::optional<SeedPose> seed_pose(const ConvexArc& arc, double axis_rad, double cell_px);

}  // namespace tensio
