#include <memory>

#include <fmt/format.h>
#include <glib.h>

#include "cli/report_file.h"
#include "cli/runs/workbook_option.h"

namespace tensio {
namespace {

struct CompareArguments {
  ReportFile report;
  WorkbookOption workbook;
};

void print_columns(TextTable table) {
  if (table.rows.empty()) return;
  fmt::print("{}\n", table.title);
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
    // A fit's cell has several lines.
    for (const std::string_view part : split(row.back(), '\n')) {
      fmt::print("{}  {}\n", line, printable(part));
      line.assign(g_utf8_strlen(line.c_str(), -1), ' ');
    }
  }
  fmt::print("\n");
}

ExitStatus compare(CompareArguments& settings, const Words& paths) {
  Report* report = settings.report.open();
  const Study study({paths.begin(), paths.end()});
  for (const TextTable& table : study.tables()) print_columns(table);
  for (const std::string& note : study.notes) fmt::print("{}\n", printable(note));
  if (report != nullptr) study.fill(*report);
  settings.report.write();
  settings.workbook.write(study);
  return std::ranges::any_of(study.groups,
                             [](const Group& group) { return group.tension.count() > 0; })
             ? kMeasured
             : kNothingMeasured;
}

}  // namespace

Command compare_command() {
  const auto settings = std::make_shared<CompareArguments>();
  return {"compare",
          "Average the repeats in run files, with their scatter, and fit the isotherm of a series",
          {"RUN_FILE", "Up to 100", 1, -1},
          {settings->report.option(), settings->workbook.option()},
          [settings](const Words& words) { return compare(*settings, words); }};
}

}  // namespace tensio
