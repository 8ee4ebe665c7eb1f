// Places the holder by the image energy, as the drop was: the needle's sides, and the baseline.
#pragma once

#include "methods/energy/energy_fit.h"

namespace tensio {

// The guess's holder, made exact where the picture bears it out. `drop` is the fit of its outline.
Holder refine_holder(const ImageEnergy& energy, const EnergyGuess& guess, const EnergyFit& drop);

}  // namespace tensio
