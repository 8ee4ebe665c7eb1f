#pragma once

#include "study/study.h"

namespace tensio {

// An .xlsx file of the averages, every burst and surface, the conditions, the methods and each
// run's frames. Numbers are whole, and text is never a formula. It replaces the file. Throws
// UserError.
void write_workbook(const Study& study, const std::filesystem::path& path);

}  // namespace tensio
