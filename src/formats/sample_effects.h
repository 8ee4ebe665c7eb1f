// A frame's camera effects and warnings, to and from the fields of a Sample.
#pragma once

#include "events/events.h"
#include "model/measurement.h"

namespace tensio {

void put_effects(const CameraEffects& effects, v1::Sample& sample);
CameraEffects effects_in(const v1::Sample& sample);
Warnings warnings_in(const v1::Sample& sample);

// The name of an effect's field, which is also its column in a CSV file.
std::string_view field_name(Effect effect);

}  // namespace tensio
