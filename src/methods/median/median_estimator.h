// Repeated medians on the edge points (Anastasiadis et al. 1986).
#pragma once

#include "measure/estimator.h"

namespace tensio {

std::unique_ptr<Estimator> median_estimator();

}  // namespace tensio
