// Rheology's results as messages.
#pragma once

#include "events/events.h"
#include "rheology/step_response.h"

namespace tensio {

template <typename Message>
void add_warnings(const std::vector<Diagnostic>& warnings, Message& out) {
  for (const Diagnostic& warning : warnings) out.add_warnings(warning.text());
}

void fill(const Modulus& modulus, v1::Modulus& out);
void fill(const StepResponse& step, v1::Step& out);
void fill(const RelaxationFit& fit, v1::Relaxation& out);
void fill(const LinearRange& range, v1::LinearRange& out);

}  // namespace tensio
