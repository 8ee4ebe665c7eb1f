// Run files side by side: their repeats averaged, and the isotherm of a series.
//
//   const Study study(paths);
//   for (const TextTable& table : study.tables()) print(table);
//   write_workbook(study, "results.xlsx");
#pragma once

#include "report/report.h"
#include "study/averages.h"

namespace tensio {

struct Study {
  // Of all runs together it reads about `most_samples`. Throws UserError.
  explicit Study(const std::vector<std::filesystem::path>& run_files,
                 std::uint64_t most_samples = UINT64_MAX);

  [[nodiscard]] std::vector<TextTable> tables() const;
  [[nodiscard]] std::vector<Plot> plots() const;
  // One paragraph for each kind of run.
  [[nodiscard]] std::vector<std::string> methods() const;
  void fill(Report& report) const;

  std::vector<std::filesystem::path> paths;
  std::deque<RunDigest> runs;
  std::vector<Group> groups;
  RunDigest isotherm;              // its findings are the fits, if there are any
  std::vector<std::string> notes;  // on what was left out, and why
};

}  // namespace tensio
