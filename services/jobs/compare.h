// Comparing run files.
//
//   const Study study = compare_runs(paths);
//   write_workbook(study, "results.xlsx");
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "present/digest/study.h"
#include "present/report/report.h"

namespace tensio {

// Reads about `most_samples` of all runs together. Throws UserError.
Study compare_runs(const std::vector<std::filesystem::path>& paths,
                   std::uint64_t most_samples = UINT64_MAX);

// Adds the study and its runs, each with its first and last frame measured again.
void fill_report(const Study& study, Report& report);

}  // namespace tensio
