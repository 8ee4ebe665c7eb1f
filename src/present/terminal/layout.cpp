#include "present/terminal/layout.h"

#include <algorithm>
#include <string_view>
#include <vector>

#include <fmt/format.h>
#include <glib.h>

#include "common/log.h"
#include "common/text.h"

namespace tensio {

void append_paragraph(const Result& result, std::string& text) {
  const auto add_line = [&](std::string_view label, std::string_view value) {
    text += fmt::format("  {:<14} {}\n", printable(label), printable(value));
  };
  text += printable(result.title) + '\n';
  for (const Entry& entry : result.entries)
    add_line(entry.ascii_label.empty() ? entry.label : entry.ascii_label, entry.text());
  for (const std::string& warning : result.warnings) add_line("warning", warning);
}

std::string columns_of(TextTable table) {
  if (table.rows.empty()) return "";
  std::string text = table.title + '\n';
  table.rows.insert(table.rows.begin(), table.headings);
  std::vector<glong> widths(table.headings.size());
  for (const std::vector<std::string>& row : table.rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], g_utf8_strlen(row[i].c_str(), -1));
  }
  for (const std::vector<std::string>& row : table.rows) {
    std::string line;
    for (std::size_t i = 0; i + 1 < row.size(); ++i)
      line += fmt::format("  {:{}}", printable(row[i]), widths[i]);
    // The last cell may have several lines.
    for (const std::string_view part : split(row.back(), '\n')) {
      text += fmt::format("{}  {}\n", line, printable(part));
      line.assign(g_utf8_strlen(line.c_str(), -1), ' ');
    }
  }
  return text + '\n';
}

}  // namespace tensio
