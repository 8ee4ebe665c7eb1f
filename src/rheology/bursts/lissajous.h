// The averaged cycle of a burst, as harmonics, and what it says of non-linear response.
#pragma once

#include <array>

#include "rheology/series/modulus.h"
#include "rheology/waves/wave_fit.h"

namespace tensio {

// Time is counted from a peak of the strain's fundamental.
struct AverageCycle {
  int harmonics = 0;
  std::array<Phasor, kMostHarmonics> strain{};
  std::array<Phasor, kMostHarmonics> tension_mn_per_m{};

  // Standard errors of the real or imaginary part of a harmonic above the first.
  double strain_sd = 0;
  double tension_sd_mn_per_m = 0;
};

// Fills in harmonics, distortions, loop, stiffening and energy. The tension's part is left out
// unless `result` has a phase.
void describe_loop(const AverageCycle& cycle, Modulus& result);

// The tension's harmonics beyond what any linear film would make of the area's, over its
// fundamental.
double excess_distortion(const AverageCycle& cycle, double noise_mn_per_m);

}  // namespace tensio
