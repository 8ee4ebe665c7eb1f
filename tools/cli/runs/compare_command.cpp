#include <memory>

#include <fmt/format.h>

#include "cli/report_file.h"
#include "cli/runs/workbook_option.h"
#include "jobs/compare.h"
#include "present/terminal/layout.h"
#include "present/views/study_views.h"

namespace tensio {
namespace {

struct CompareArguments {
  ReportFile report;
  WorkbookOption workbook;
};

ExitStatus compare(CompareArguments& settings, const Words& paths) {
  Report* report = settings.report.open();
  const Study study = compare_runs({paths.begin(), paths.end()});
  for (const TextTable& table : tables_of(study)) fmt::print("{}", columns_of(table));
  for (const std::string& note : study.notes) fmt::print("{}\n", printable(note));
  if (report != nullptr) fill_report(study, *report);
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
