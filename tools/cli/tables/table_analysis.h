// What `modulus`, `kinetics` and `isotherm` share: their options, and a table's way through the
// rheometer.
#pragma once

#include "cli/output.h"
#include "cli/report_file.h"
#include "rheometer/rheometer_stage.h"
#include "tables/table_reader.h"

namespace tensio {

struct TableArguments {
  static constexpr double kLongestS = 1e12;

  TableOptions table;
  RheometerSettings rheometer{.running_estimates = false};
  OutputSettings output;
  ReportFile report;
  double from_s = -kLongestS;
  double to_s = kLongestS;
  std::optional<double> age_s;  // of the surface at the time 0
};

inline constexpr const char* kTablesHelp =
    "Run files, CSV or JSON Lines from tensio, other instruments' text exports, or .xlsx "
    "workbooks; - is standard input";

Options table_options(TableArguments& settings);
Options surfactant_options(TableArguments& settings);

struct TableOutcome {
  std::uint64_t rows = 0;
  std::uint64_t used = 0;
  std::vector<Modulus> bursts;

  // Why nothing was found, given what it is if the rows were there.
  [[nodiscard]] std::string cause(const std::string& otherwise) const;
};

// `sink` gets each result, and `end_run` is called after each run in the table. Notes go to
// standard error, and `report` may be null. Throws UserError.
TableOutcome analyse_table(const std::string& path, const TableArguments& settings, Report* report,
                           const EventSink& sink, const std::function<void()>& end_run = {});

// Reads a table of concentration and tension.
std::vector<IsothermPoint> read_isotherm_points(const std::string& path, TableOptions options);

}  // namespace tensio
