// What `simulate`, `rehearse` and `demo` share: the options of the virtual drop and rig.
#pragma once

#include "common/option.h"
#include "events/events.h"
#include "simulate/virtual_rig.h"

namespace tensio {

Options drop_options(FilmSettings& film);
Options rig_options(RigSettings& settings);

}  // namespace tensio
