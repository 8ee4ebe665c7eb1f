// The calibration file, format version 1; docs/calibration.md describes it. Errors are UserError.
#pragma once

#include <string>
#include <string_view>

#include "model/calibration.h"

namespace tensio {

Calibration parse_calibration(std::string_view text, const std::string& file_name);
std::string calibration_text(const Calibration& calibration);

}  // namespace tensio
