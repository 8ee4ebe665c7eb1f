// What was measured on the virtual rig, beside the truth that it was given.
#pragma once

#include <vector>

#include "events/events.h"
#include "present/text_table.h"
#include "simulate/virtual_rig.h"

namespace tensio {

// Either table may have no rows.
TextTable beside_the_truth(const std::vector<v1::Modulus>& bursts, const RigSettings& truth);
TextTable beside_the_truth(const v1::Thermal& thermal, const RigSettings& truth);

}  // namespace tensio
