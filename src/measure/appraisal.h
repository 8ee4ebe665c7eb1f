// Turns a fit into physical quantities, with their uncertainty and the reasons to doubt them.
#pragma once

#include "measure/drop_fit.h"
#include "model/measure_settings.h"
#include "model/measurement.h"

namespace tensio {

Measurement appraise(const DropFit& drop, const MeasureSettings& settings);

}  // namespace tensio
