#pragma once

#include "adsorption/isotherm_fit.h"
#include "events/events.h"

namespace tensio {

// `out` has its points, and a diffusion coefficient for their predictions. This adds the rest.
void fill(const IsothermFit& fit, const Solution& solution, v1::Isotherm& out);

}  // namespace tensio
