#pragma once

#include "common/phrase.h"
#include "control/programme_check.h"
#include "present/views/json.h"

namespace tensio {

// A programme's plan for programme.js: the planned area, the least and the most time, and the
// volume that fresh drops will take. `falling_ul` is about the size of a drop that falls. The area
// is drawn as the pump can make it, and the warnings say where that is not as asked.
Json programme_plan(const Programme& programme, double falling_ul, const DropReading& drop,
                    const Drive& drive, const Wording& wording);

}  // namespace tensio
