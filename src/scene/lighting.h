// Whether a drop is lit well enough for its outline and holder to be believed.
#pragma once

#include "model/diagnostics.h"
#include "scene/holder_survey.h"

namespace tensio {

// kNone, or why not. `held` says that the edge map showed a holder too.
Failure doubt_of_lighting(const DropInScene& drop, const Holder& holder, bool hanging, bool held);

}  // namespace tensio
