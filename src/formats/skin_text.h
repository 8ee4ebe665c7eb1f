// A skin's moduli for people.
#pragma once

#include <string>

#include "events/events.h"

namespace tensio {

// A paragraph, or for a running estimate one line.
void append_skin(const v1::Skin& skin, std::string& text);

}  // namespace tensio
