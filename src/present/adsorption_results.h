// The results of adsorption: kinetics, isotherms and compressions.
#pragma once

#include <string>
#include <vector>

#include "events/events.h"
#include "present/result.h"

namespace tensio {

Result result_of(const v1::Kinetics& kinetics);
Result result_of(const v1::Isotherm& fit);
Result result_of(const v1::Compression& curve);

// A point's concentration and tension, and its predicted and measured E0 and omega_D.
std::vector<std::string> cells_of(const v1::Isotherm::Point& point, const char* absent);

}  // namespace tensio
