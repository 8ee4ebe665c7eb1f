// The options of every command that measures frames.
#pragma once

#include "common/option.h"
#include "setup/tracker_settings.h"

namespace tensio {

// The options for measuring a frame. They are recorded with a run, and can change during it.
Options measure_options(TrackerSettings& settings);
// The options for reading a camera or a file.
Options source_options(TrackerSettings& settings);

// The measuring options for a caller that reads their definitions, and sets none.
const Options& measure_definitions();

}  // namespace tensio
