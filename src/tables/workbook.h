// The sheets of an .xlsx workbook, as lines of text with tabs between the cells.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tensio {

// Limit on a workbook's unpacked size, summed over its parts.
inline constexpr std::size_t kLargestWorkbookBytes = 200'000'000;

struct Sheet {
  std::string name;
  std::vector<std::string> lines;  // one for each row, the empty ones too
};

// Formulas give their stored results, and dates and times are written out. Errors are UserError.
std::vector<Sheet> read_workbook(const std::filesystem::path& path);

}  // namespace tensio
