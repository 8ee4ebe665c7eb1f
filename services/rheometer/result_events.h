// Rheology's results as messages.
#pragma once

#include "bus/events.h"
#include "rheology/step_response.h"

namespace tensio {

void fill(const Modulus& modulus, v1::Modulus& out);
void fill(const StepResponse& step, v1::Step& out);
void fill(const RelaxationFit& fit, v1::Relaxation& out);
void fill(const LinearRange& range, v1::LinearRange& out);

}  // namespace tensio
