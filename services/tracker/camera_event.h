#pragma once

#include "events/events.h"
#include "measure/drop_tracker.h"
#include "model/frame_source.h"

namespace tensio {

// The camera faults that the tracker has learnt, as a calibration that stands by itself.
Calibration learnt_calibration(const DropTracker& tracker);

// The learnt calibration as an event that follows this frame.
v1::Event camera_event(const Frame& frame, const DropTracker& tracker);

}  // namespace tensio
