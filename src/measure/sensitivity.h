// How the fitted tension answers to errors in the outline, to first order.
#pragma once

#include "measure/drop_fit.h"

namespace tensio {

// Changes of ln(tension), at a fixed scale.
struct Sensitivity {
  double random_sd = 0;
  double per_edge_px = 0;     // every edge moved outward
  double per_aspect = 0;      // the picture stretched along y
  double per_pattern_px = 0;  // the rms of the error pattern that mimics tension best
};

Sensitivity tension_sensitivity(const DropFit& drop);

}  // namespace tensio
