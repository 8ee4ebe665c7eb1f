// What `simulate`, `rehearse` and `demo` share: the virtual rig's settings, and its truth.
#pragma once

#include "common/option.h"
#include "events/events.h"
#include "simulate/virtual_rig.h"

namespace tensio {

// They write into what they are given, which has to outlive them.
Options drop_options(FilmSettings& film);
Options rig_options(RigSettings& settings);

// The slope of tension, and a table of bursts, measured and true.
std::string beside_the_truth(const v1::Thermal& thermal, const RigSettings& settings);
std::string beside_the_truth(const std::vector<v1::Modulus>& bursts, const RigSettings& settings);

}  // namespace tensio
