// Where tension is going. The late part of a curve is fitted with several laws of approach, which
// count by how well each fits, and whose disagreement is part of the error.
#pragma once

#include "rheology/series/modulus.h"
#include "rheology/series/reading.h"

namespace tensio {

struct Level {
  Estimate mean_mn_per_m;
  Estimate slope_mn_per_m_per_s;
  double last_mn_per_m = 0;  // of the straight line

  [[nodiscard]] bool drifts() const;
};

// The level's errors come from the means of blocks, so they hold for correlated noise.
Level level_of(Readings readings);

struct Approach {
  Estimate limit_mn_per_m;
  bool is_bounded = true;      // false if a law without any limit fits as well
  double unseen_share = 0;     // of the way to the limit, which is uncertain beside its error
  double tail_likelihood = 0;  // that the law has a long tail, as diffusion's has
};

// Times are ages. Nothing if no law fits.
std::optional<Approach> approach_of(Readings readings);

}  // namespace tensio
