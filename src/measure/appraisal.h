// Turns a fit into physical quantities, with their uncertainty and the reasons to doubt them.
#pragma once

#include "measure/sensitivity.h"
#include "model/measure_settings.h"
#include "model/measurement.h"

namespace tensio {

Measurement appraise(const DropFit& drop, const Sensitivity& sensitivity,
                     const MeasureSettings& settings);

inline Measurement appraise(const DropFit& drop, const MeasureSettings& settings) {
  return appraise(drop, sensitivity_of(drop), settings);
}

}  // namespace tensio
