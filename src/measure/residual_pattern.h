// The smooth part of the residuals: what distortion, a skin or motion leaves, and noise does not.
#pragma once

#include "measure/drop_fit.h"

namespace tensio {

struct ResidualPattern {
  double smooth_px = 0;      // rms, less what noise alone would give
  double unseen_px = 0;      // what the part that is out of view may have, and the fit cannot show
  double asymmetric_px = 0;  // the part of it that differs between the sides
  double random_share = 1;   // of the residuals' rms, that is noise
  bool ends_left_out = false;  // on both sides, as by a skin that wrinkles at the neck
};

ResidualPattern residual_pattern(const DropFit& drop);

// The angle by which the real edge is steeper than the profile where it meets the holder. Zero
// unless the residuals near there show it clearly.
double contact_angle_excess_rad(const DropFit& drop, int side);

}  // namespace tensio
