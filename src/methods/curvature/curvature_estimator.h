// Pressure regressed on curvature (Perlman et al. 2025).
#pragma once

#include "measure/estimator.h"

namespace tensio {

std::unique_ptr<Estimator> curvature_estimator();

}  // namespace tensio
