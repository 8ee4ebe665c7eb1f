// A run's results as rounded text, for the page and the report to lay out.
#pragma once

#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "present/digest/run_digest.h"
#include "present/text_table.h"

namespace tensio {

// Any of these tables may have no rows.
TextTable summary_table(const RunDigest& run);
TextTable still_table(const RunDigest& run);
TextTable method_table(const RunDigest& run);
TextTable thermal_table(const v1::Thermal& thermal);
TextTable thermal_step_table(const v1::Thermal& thermal);
TextTable burst_table(const RunDigest& run);
TextTable budget_table(const RunDigest& run);
// A row for each step, model, kinetic curve, isotherm, compression and skin.
TextTable findings_table(const RunDigest& run);
std::vector<Result> findings_of(const RunDigest& run);
TextTable cycle_table(const RunDigest& run);
TextTable isotherm_table(const RunDigest& run);
TextTable warning_table(const RunDigest& run);
TextTable moment_table(const RunDigest& run);

}  // namespace tensio
