// The "Quick Search" of Zholob et al. 2012 for the foot of a point on a profile. The scalar product
// of the tangent with the way to the point (their eq. 10) crosses zero at the foot, and crosses it
// downward at most once between two critical points of the profile (apex, equator, neck, end), so
// bisection finds it in eight steps.
#pragma once

#include "shape/profile_table.h"

namespace tensio {

// The node nearest to (x, z), which are in the units of the profile with x >= 0.
int nearest_node(const ProfileNodes& nodes, float x, float z);

}  // namespace tensio
