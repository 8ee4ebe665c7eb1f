// The exit status of a run.
#pragma once

#include "cli/command.h"
#include "model/frame_source.h"
#include "tracker/tracker_stage.h"

namespace tensio {

// Returns a run's exit status, and says on standard error what went wrong with it, if anything did.
ExitStatus report(const Input& input, const RunSummary& summary);

}  // namespace tensio
