// Rounded results in rows and columns, for a front end to lay out.
#pragma once

#include <string>
#include <vector>

#include "present/result.h"

namespace tensio {

inline constexpr const char* kAbsent = "–";

struct TextTable {
  std::string title;
  std::vector<std::string> headings;
  std::vector<std::vector<std::string>> rows;
  std::size_t outdated_rows = 0;  // the last ones, from older settings
};

// Removes the columns that are absent or empty in every row.
void drop_empty_columns(TextTable& table);

// Two cells: the result's title, and a line for each of its entries and warnings.
std::vector<std::string> row_of(const Result& result);
// A row for each entry and warning.
TextTable table_of(const Result& result);

}  // namespace tensio
