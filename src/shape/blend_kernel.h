// The table's nodes between two of its rows, with the instruction set chosen at run time.
#pragma once

#include <array>

#include "shape/profile_table.h"

namespace tensio {

struct NodeRow {
  ProfileNodes nodes;
  ProfileNodes::Channel x_slope, z_slope, cos_slope, sin_slope;  // per unit of shape index
};

// The cubic's `weights` are those of the lower slope, the rise and the upper slope. `share` is the
// way from the lower row to the upper.
void blend_rows(const NodeRow& lower, const NodeRow& upper, std::array<float, 3> weights,
                float share, ProfileNodes& nodes);

}  // namespace tensio
