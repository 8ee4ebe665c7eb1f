// The options of every command that measures frames.
#pragma once

#include "common/option.h"
#include "setup/tracker_settings.h"

namespace tensio {

// How a frame is measured. These are recorded with a run, and can change during it.
Options measure_options(TrackerSettings& settings);
// How a camera or a file is read.
Options source_options(TrackerSettings& settings);

// The measuring options for a caller that reads their definitions, and sets none.
const Options& measure_definitions();

}  // namespace tensio
