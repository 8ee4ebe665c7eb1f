// The whole uncertainty of a modulus. A camera's errors change with the drop's size, so they do not
// only scale the modulus: they add to it, and a clean liquid gets one too.
#pragma once

#include "rheology/bursts/artefacts.h"
#include "rheology/waves/wave_fit.h"

namespace tensio {

struct BudgetInputs {
  const DropFacts& facts;

  FlowEstimate flow;
  double frames_per_cycle = 0;
};

// `result` has its values, random errors and effects. This adds its budget and uncertainties.
void add_budget(const BudgetInputs& inputs, Modulus& result);

// The size of one term; 0 if the budget does not have it.
double term_of(const Modulus& modulus, ErrorSource source);

}  // namespace tensio
