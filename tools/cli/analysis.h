// Tracker and rheometer run flat out on one input, as `analyze` and `demo` do.
#pragma once

#include "cli/command.h"
#include "tracker/tracker_settings.h"
#include "tracker/tracker_stage.h"

namespace tensio {

// Sends samples, moduli and an End to `sink`. `on_pause` runs about ten times a second, just before
// the progress bar is drawn. A source that cannot be opened is a fault of the summary.
RunSummary analyse(const Input& input, const SourceOptions& options, TrackerRun run,
                   const EventSink& sink, const std::function<void()>& on_pause);

// Says on standard error what went wrong with a run, if anything did.
ExitStatus report(const Input& input, const RunSummary& summary);

}  // namespace tensio
