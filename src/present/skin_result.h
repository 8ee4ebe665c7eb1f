// The result of a solid skin's fit.
#pragma once

#include "events/events.h"
#include "present/result.h"

namespace tensio {

Result result_of(const v1::Skin& skin);

}  // namespace tensio
