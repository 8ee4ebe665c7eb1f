// Places a resting drop's baseline by the image energy: on the plate's edge, or where the drop and
// its reflection are alike (Stalder et al. 2010, eq. 24).
#pragma once

#include "methods/energy/energy_fit.h"

namespace tensio {

// A holder that is neither a plate nor a rim comes back as it is.
Holder refine_baseline(const ImageEnergy& energy, const EnergyGuess& guess, const EnergyFit& drop);

}  // namespace tensio
