// A hanging drop's selected plane, or a resting drop's equator (Lytvyn 2017).
#pragma once

#include "measure/estimator.h"

namespace tensio {

std::unique_ptr<Estimator> plane_estimator();

}  // namespace tensio
