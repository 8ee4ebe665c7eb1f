// How much of the edge map each kind of holder would explain, beside a candidate for the drop. All
// of it is lengths of edge, in pixels.
#pragma once

#include <optional>

#include "scene/drop_finder.h"
#include "vision/needle.h"

namespace tensio {

struct SightedPlate {
  Baseline line;
  double length_px = 0;
};

// The longest straight edge beside the drop whose normal is near `down`.
std::optional<SightedPlate> sight_plate(const EdgeMap& map, const DropCandidate& drop, Vec2 down);

// The length of edge that carries on from both ends of the outline, as its image, two straight
// flanks, or a needle.
double mirror_image_px(const EdgeMap& map, const DropCandidate& drop);
double pedestal_px(const EdgeMap& map, const DropCandidate& drop);
double needle_px(const EdgeMap& map, const DropCandidate& drop);

// The places where a needle is sought: beyond a hanging drop, and over or in a resting one.
NeedleSearch search_beyond(const DropOutline& outline, double last_arc, double cell_px);
std::optional<Needle> sight_dosing_needle(const EdgeMap& map, float polarity,
                                          const DropOutline& outline, double last_arc,
                                          double reach_px);

}  // namespace tensio
