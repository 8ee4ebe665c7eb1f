#pragma once

#include <vector>

#include "rheology/series/modulus.h"
#include "rheology/waves/wave_fit.h"

namespace tensio {

// The modulus of each whole cycle of a block. One cycle cannot tell a drift from a sine, so the
// block's trend is taken off first. The random errors take the noise to be white.
std::vector<Modulus> cycle_moduli(const WaveFit& block, Readings readings, const DropFacts& facts);

}  // namespace tensio
