// The service's own events, for a terminal.
#pragma once

#include <string>

#include "events/events.h"

namespace tensio {

// Returns false, with nothing written, for an event of another kind.
bool append_service_event(const v1::Event& event, std::string& text);
void append_settings(const v1::Settings& settings, std::string& text);

}  // namespace tensio
