// A step in area between two holds, and the exponential with which tension relaxes after it.
#pragma once

#include <optional>
#include <vector>

#include "rheology/series/modulus.h"
#include "rheology/series/reading.h"

namespace tensio {

struct StepResponse {
  double start_s = 0;  // of the hold after the step
  double end_s = 0;
  Estimate strain;                    // ln of the ratio of the areas
  Estimate initial_modulus_mn_per_m;  // change of tension over strain, as the step ends
  std::optional<Estimate> final_modulus_mn_per_m;
  std::optional<Estimate> relaxation_time_s;  // absent if tension does not relax clearly
  double moved_s = 0;                         // when the area began to change
  std::vector<Diagnostic> warnings;
};

// The steps whose holds start after `after_s`. Unless the readings are `complete`, a hold that runs
// to their end counts only once tension has settled.
std::vector<StepResponse> find_steps(Readings readings, double after_s, bool complete);

}  // namespace tensio
