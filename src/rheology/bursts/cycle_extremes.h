// What lung-surfactant work asks of each cycle. It comes from the readings themselves, since a few
// harmonics cannot follow a plateau.
#pragma once

#include <optional>

#include "rheology/series/modulus.h"
#include "rheology/series/reading.h"

namespace tensio {

// The extremes of one whole cycle, which may start anywhere. Nothing with under eight readings.
std::optional<CycleExtremes> extremes_of(Readings cycle, double period_s);

}  // namespace tensio
