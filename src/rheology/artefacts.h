// The shape fit takes the liquid to be at rest. Flow in it passes for a modulus.
#pragma once

#include "rheology/modulus.h"

namespace tensio {

// Adds the capillary number, and warnings of viscous drag and of inertia. The drop's size is that
// of a sphere of its area, which is near enough for a warning.
void warn_of_flow(const DropFacts& facts, double area_mm2, Modulus& result);

}  // namespace tensio
