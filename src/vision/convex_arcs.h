// Arcs of edge that bend one way, as a drop's outline does: the seeds of the search for it.
#pragma once

#include <vector>

#include "vision/edge_map.h"

namespace tensio {

struct ConvexArc {
  std::vector<const Edgel*> edgels;  // in order; they belong to the map
  float polarity = 1;                // +1 where the outside of the bend is the brighter
  double turn_rad = 0;
};

// Finds at most `most` arcs, the most like a drop (long, well bent, clear) first.
std::vector<ConvexArc> find_convex_arcs(const EdgeMap& map, std::size_t most);

}  // namespace tensio
