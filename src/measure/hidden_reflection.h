// Near 90 degrees a drop's mirror image carries on from it with hardly a corner. Where the plate's
// near edge cuts that image off, the whole looks like a taller drop on a dull plate.
#pragma once

#include "measure/drop_fit.h"

namespace tensio {

// The height above the baseline at which the outline turns into its own mirror image. Zero unless
// that explains the residuals clearly better than the profile does.
double hidden_reflection_px(const DropFit& drop);

}  // namespace tensio
