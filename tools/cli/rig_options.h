// What `simulate`, `rehearse` and `demo` share: the virtual rig's settings, and its truth.
#pragma once

#include "bus/events.h"
#include "common/option.h"
#include "simulate/virtual_rig.h"
#include "tracker/tracker_settings.h"

namespace tensio {

inline constexpr const char* kRigName = "the virtual rig";

// They write into what they are given, which has to outlive them.
Options drop_options(FilmSettings& film);
Options rig_options(RigSettings& settings);

// All that a user would know of it: the density and the needle.
TrackerSettings settings_for(const VirtualRig& rig, const RigSettings& settings);

// A table of bursts, measured and true.
std::string beside_the_truth(const std::vector<v1::Modulus>& bursts, const RigSettings& settings);

}  // namespace tensio
