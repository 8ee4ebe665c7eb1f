// The calibration file, format version 1; docs/calibration.md describes it. Errors are UserError.
#pragma once

#include <filesystem>
#include <string>

#include "vision/calibration.h"

namespace tensio {

Calibration read_calibration(const std::filesystem::path& path);
std::string calibration_text(const Calibration& calibration);

}  // namespace tensio
