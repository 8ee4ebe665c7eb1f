// What a calibration has found.
#pragma once

#include <string>
#include <vector>

#include "calibration/calibrate_by_blank.h"
#include "present/result.h"
#include "present/text_table.h"

namespace tensio {

Result result_of(const CalibrationResult& found);
Result result_of(const BlankResult& blank);

// Each picture's tension before and after, or no rows if the target was no liquid.
TextTable drop_table(const CalibrationResult& found, const std::vector<std::string>& picture_names);
TextTable false_modulus_table(const BlankResult& blank);

}  // namespace tensio
