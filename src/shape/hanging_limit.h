#pragma once

namespace tensio {

// The largest volume that can hang from a rim of this radius. Both are in capillary lengths. Past
// it no profile exists, and the drop falls.
double largest_hanging_volume(double rim_radius);

}  // namespace tensio
