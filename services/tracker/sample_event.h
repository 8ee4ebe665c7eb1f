#pragma once

#include "bus/events.h"
#include "capture/frame_source.h"
#include "fit/measurement.h"

namespace tensio {

// Overwrites `sample`, and reuses its memory.
void fill_sample(const Frame& frame, const Measurement& measurement, v1::Sample& sample);

}  // namespace tensio
