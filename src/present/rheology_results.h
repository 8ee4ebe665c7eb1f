// The results of rheology: bursts, steps, sweeps, and trends with temperature.
#pragma once

#include <string>

#include "events/events.h"
#include "present/result.h"

namespace tensio {

// The errors that people are shown beside a modulus: the whole uncertainties or, from an older file
// that lacks those, the random errors.
struct ModulusErrors {
  double modulus;
  double phase_deg;
  double storage;
  double loss;
  bool is_whole;
};
ModulusErrors errors_of(const v1::Modulus& modulus);

// The largest terms of the uncertainty: "distortion 0.31, edge position 0.12, noise 0.01".
std::string budget_of(const v1::Modulus& modulus);
std::string phase_of(const v1::Modulus& modulus);
std::string model_name(const v1::Relaxation& fit);

Result result_of(const v1::Modulus& modulus);
Result result_of(const v1::Step& step);
Result result_of(const v1::Relaxation& fit);
Result result_of(const v1::LinearRange& range);
Result result_of(const v1::Thermal& thermal);

}  // namespace tensio
