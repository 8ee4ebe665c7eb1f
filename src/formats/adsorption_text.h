// Kinetics, isotherms and compressions for people.
#pragma once

#include <string>

#include "events/events.h"

namespace tensio {

// Tells whether the event was one of those. With `points`, an isotherm has its table.
bool append_adsorption(const v1::Event& event, bool points, std::string& text);

// For a table: concentration, tension, and the predicted and measured E0 and omega_D.
std::vector<std::string> cells_of(const v1::Isotherm::Point& point);

}  // namespace tensio
