// Turns a fit into physical quantities, with their uncertainty and the reasons to doubt them.
#pragma once

#include "fit/drop_fit.h"
#include "fit/measure_settings.h"
#include "fit/measurement.h"

namespace tensio {

Measurement appraise(const DropFit& drop, const MeasureSettings& settings);

}  // namespace tensio
