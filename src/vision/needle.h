// Finds and measures the needle (or a tube, or a cylindrical pedestal): two parallel straight
// edges.
#pragma once

#include <optional>

#include "vision/edge_map.h"
#include "vision/straight_edge.h"

namespace tensio {

// The length of needle that is measured, in ideal coordinates.
struct Needle {
  Vec2 base;       // on its axis, at the end nearer the drop
  Vec2 direction;  // along its axis, away from the drop
  double length_px = 0;
  double width_px = 0;
  double width_variance_px2 = 0;
  double taper_rad = 0;  // between its two sides
  int points = 0;
};

struct NeedleSearch {
  Vec2 from;       // on the drop's axis
  Vec2 direction;  // along that axis; the needle may lean from it by up to 12 degrees
  double length_px = 0;
  double least_radius_px = 0;
  double most_radius_px = 0;
  double wall_radius_px = 0;     // further out, an edge that also runs beside the drop is a wall
  double most_off_centre = 0.5;  // of the needle's axis from `from`, as a share of its radius
};

// A glass needle has edges inside it too. The outermost that is this share as long is its side.
inline constexpr double kOuterEdgeShare = 0.7;

// The needle to within a cell of the map; `measure_needle` makes it exact.
std::optional<Needle> sight_needle(const EdgeMap& map, float polarity, const NeedleSearch& search);

std::optional<Needle> measure_needle(const Scene& scene, const Needle& expected,
                                     const StraightEdgeMeter::Sampling& sampling,
                                     StraightEdgeMeter& meter);

}  // namespace tensio
