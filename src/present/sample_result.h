// The result of one picture.
#pragma once

#include "events/events.h"
#include "present/result.h"

namespace tensio {

Result result_of(const v1::Sample& sample);

}  // namespace tensio
