// Reads time, tension and area from tensio's run files, CSV and JSON Lines and from other
// instruments' tables, row by row in constant memory. docs/tables.md lists the forms. Errors are
// UserError, and name the file and line.
#pragma once

#include <filesystem>
#include <functional>

#include "events/events.h"
#include "model/states.h"
#include "rheology/series/reading.h"
#include "tables/table_layout.h"

namespace tensio {

struct TableRowFacts {
  bool area_in_mm2 = false;
  std::optional<double> holder_mm;
  bool starts_run = false;              // the first row, or one at which time starts again
  DoseActivity dose_activity{};         // where the file has the doser's events
  const v1::Event* settings = nullptr;  // those that hold, where the file has them
  const v1::Sample* sample = nullptr;   // of the last row read, where the file has them whole
  std::optional<double> age_s;
};

struct TableSummary {
  std::uint64_t rows = 0;
  std::vector<std::string> notes;  // what was assumed or passed over
};

using RowSink = std::function<void(const Reading&, const TableRowFacts&)>;

// Whether a file is a run file, or is named as JSON Lines are.
bool holds_events(const std::filesystem::path& path);

// "-" is standard input. The rows of an isotherm have their concentration in place of a time, and
// come in any order. A row without an area has 0.
TableSummary read_table(const std::filesystem::path& path, const TableOptions& options,
                        const RowSink& sink);

}  // namespace tensio
