// The pose that most of the outline agrees on, when a long part of it may be spoilt or follow
// some other edge. One fit to it all would settle between the two.
#pragma once

#include "fit/pose_fit.h"
#include "vision/scan_lines.h"

namespace tensio {

// Edges are sought well to either side of `start`, up to `last_arc` on both sides. It is then
// fitted without one part after another, and the fit with the least median residual wins.
DropPose consensus_pose(const Scene& scene, const DropPose& start, double last_arc);

}  // namespace tensio
