// Rheology's results as messages.
#pragma once

#include <cmath>

#include "events/events.h"
#include "rheology/strokes/compression.h"
#include "rheology/strokes/step_response.h"
#include "rheology/trends/sweep.h"

namespace tensio {

// A value that is absent or not finite stays out of the message.
template <typename Message>
auto setter_of(Message& out) {
  return [&out](void (Message::*set)(double), std::optional<double> value) {
    if (value && std::isfinite(*value)) (out.*set)(*value);
  };
}

template <typename Message>
auto estimate_setter_of(Message& out) {
  return [&out](void (Message::*value)(double), void (Message::*error)(double),
                const std::optional<Estimate>& estimate) {
    if (!estimate) return;
    setter_of(out)(value, estimate->value);
    setter_of(out)(error, estimate->sd);
  };
}

template <typename Message>
void add_warnings(const std::vector<Diagnostic>& warnings, Message& out) {
  for (const Diagnostic& warning : warnings) out.add_warnings(warning.text());
}

void fill(const Modulus& modulus, v1::Modulus& out);
void fill(const StepResponse& step, v1::Step& out);
void fill(const Compression& curve, double solvent_mn_per_m, v1::Compression& out);
void fill(const RelaxationFit& fit, v1::Relaxation& out);
void fill(const LinearRange& range, v1::LinearRange& out);

}  // namespace tensio
