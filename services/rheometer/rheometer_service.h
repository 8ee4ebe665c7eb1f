// The rheometer as a process of its own. It works through a tracker's run from its start, so after
// a restart it publishes the same events under the same numbers, and no client gets one twice.
#pragma once

#include "bus/publisher.h"
#include "rheometer/rheometer_stage.h"

namespace tensio {

// Serves until a stop is requested or, with `once`, a run ends. Throws UserError for a bad
// endpoint.
void serve_rheometer(const std::string& tracker_endpoint, const PublisherSettings& publishing,
                     const RheometerSettings& settings, bool once);

}  // namespace tensio
