// The options of every command that measures frames.
#pragma once

#include "capture/frame_source.h"
#include "common/option.h"
#include "fit/measure_settings.h"

namespace tensio {

struct TrackerSettings {
  MeasureSettings measure;
  SourceOptions source;
};

// They write into `settings`, which has to outlive them.
Options tracker_options(TrackerSettings& settings);

// Throws UserError for options that contradict each other.
void check(const TrackerSettings& settings);

}  // namespace tensio
