// A run's results as rounded text, for the page and the report to lay out.
#pragma once

#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "report/run_digest.h"

namespace tensio {

inline constexpr const char* kAbsent = "–";

struct TextTable {
  std::string title;
  std::vector<std::string> headings;
  std::vector<std::vector<std::string>> rows;
  std::size_t outdated_rows = 0;  // the last ones, from older settings
};

void to_json(nlohmann::json& out, const TextTable& table);

// Those that are absent or empty in every row.
void drop_empty_columns(TextTable& table);

// Each may have no rows.
TextTable summary_table(const RunDigest& run);
TextTable still_table(const RunDigest& run);
TextTable method_table(const RunDigest& run);
TextTable thermal_table(const v1::Thermal& thermal);
TextTable thermal_step_table(const v1::Thermal& thermal);
TextTable burst_table(const RunDigest& run);
TextTable budget_table(const RunDigest& run);
TextTable findings_table(const RunDigest& run);
TextTable cycle_table(const RunDigest& run);
TextTable isotherm_table(const RunDigest& run);
TextTable warning_table(const RunDigest& run);
TextTable moment_table(const RunDigest& run);

}  // namespace tensio
