#pragma once

#include "control/programme.h"
#include "report/json.h"

namespace tensio {

// For web/programme.js: the planned area, the least and the most time, and the volume that fresh
// drops will take. `falling_ul` is about the size of a drop that falls.
Json programme_plan(const Programme& programme, double falling_ul);

}  // namespace tensio
