#include "present/text_table.h"

#include <algorithm>

#include <fmt/format.h>
#include "present/channels.h"

namespace tensio {

void drop_empty_columns(TextTable& table) {
  for (std::size_t column = table.headings.size(); column-- > 0;) {
    if (std::ranges::any_of(table.rows, [&](const auto& row) {
          return row[column] != kAbsent && !row[column].empty();
        }))
      continue;
    const auto offset = static_cast<std::ptrdiff_t>(column);
    table.headings.erase(table.headings.begin() + offset);
    for (auto& row : table.rows) row.erase(row.begin() + offset);
  }
}

std::vector<std::string> row_of(const Result& result) {
  std::string lines;
  for (const std::vector<std::string>& row : table_of(result).rows)
    lines += fmt::format("{}{}: {}", lines.empty() ? "" : "\n", row[0], row[1]);
  return {result.title, lines};
}

TextTable table_of(const Result& result) {
  TextTable table{capitalised(result.title), {"Of", "Value"}};
  for (const Entry& entry : result.entries) table.rows.push_back({entry.label, entry.text()});
  for (const std::string& warning : result.warnings) table.rows.push_back({"warning", warning});
  return table;
}

}  // namespace tensio
