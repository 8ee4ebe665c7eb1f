// Image energy on a spline picture, with no edge points (Stalder et al. 2010).
#pragma once

#include "measure/estimator.h"

namespace tensio {

std::unique_ptr<Estimator> energy_estimator();

}  // namespace tensio
