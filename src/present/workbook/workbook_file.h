#pragma once

#include <filesystem>

#include "host/parts.h"
#include "present/digest/study.h"

namespace tensio {

// Only a build with kXlsxWritingPart has this function, so call write_workbook.
void write_xlsx(const Study& study, const std::filesystem::path& path);

// An .xlsx file of the averages, every burst and surface, the conditions, the methods and each
// run's frames. Numbers are whole, and text is never a formula. It replaces the file. Throws
// UserError.
inline void write_workbook(const Study& study, const std::filesystem::path& path) {
  if constexpr (kXlsxWritingPart.is_built) return write_xlsx(study, path);
  throw kXlsxWritingPart.refusal();
}

}  // namespace tensio
