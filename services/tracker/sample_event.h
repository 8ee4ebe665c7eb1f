#pragma once

#include "events/events.h"
#include "model/frame_source.h"
#include "model/measurement.h"

namespace tensio {

// Overwrites `sample`, and reuses its memory.
void fill_sample(const Frame& frame, const Measurement& measurement, v1::Sample& sample);

}  // namespace tensio
