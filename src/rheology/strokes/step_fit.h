// The tension about a step in area: a drift that was there before it and goes on, and on top of
// that the film's response, which relaxes as one exponential.
#pragma once

#include <cmath>
#include <vector>

#include "rheology/strokes/step_response.h"

namespace tensio {

// The drifts that are tried slow down from a slope of 1 at x = 0, as (1 + shape x)^(-1 / shape).
// A shape of 0 is an exponential and 2/3 is diffusion's; from 1 on there is no limit. This is the
// integral.
inline double drift_of(double shape, double x) {
  if (shape == 0) return -std::expm1(-x);
  if (shape == 1) return std::log1p(x);
  return std::expm1((1 - 1 / shape) * std::log1p(shape * x)) / (shape - 1);
}

// The factor by which an error grows because each residual resembles the one before.
double widening_by_memory(const std::vector<double>& residuals);

// `step` has its times and strain. This adds the rest.
void fit_step(Readings before, Readings hold, StepResponse& step);

}  // namespace tensio
