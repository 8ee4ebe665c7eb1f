#pragma once

#include <string>

#include "events/events.h"

namespace tensio {

// For people: the fitted lines, and with `steps` a table of the temperatures.
void append_thermal(const v1::Thermal& thermal, bool steps, std::string& text);

}  // namespace tensio
