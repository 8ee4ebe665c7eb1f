// Events as text for people: rounded, with units, and with each warning spelt out once.
#pragma once

#include <memory>

#include "formats/event_format.h"

namespace tensio {

std::unique_ptr<EventFormatter> table_formatter(bool with_cycles, bool sums_up_films = false);

}  // namespace tensio
