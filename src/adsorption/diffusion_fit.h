#pragma once

#include "adsorption/kinetics.h"

namespace tensio {

// Fits Ward and Tordai's equation to the curve that `result` has, and adds the fit and its
// warnings. `noise` is that of one reading. Without an isotherm, Langmuir's is fitted too.
void fit_diffusion(const KineticFacts& facts, double noise_mn_per_m, Kinetics& result);

}  // namespace tensio
