// One self-contained, printable HTML file for one or more runs.
#pragma once

#include <deque>
#include <filesystem>

#include "present/text_table.h"
#include "present/views/plots.h"

namespace tensio {

// A file of web/, or Chart.js, as built into the program; empty if there is none of that name.
std::string_view report_asset(std::string_view name);

struct Report {
  // Runs past this many are left out, and counted.
  static constexpr std::size_t kMostRuns = 100;

  // The digest to add the next run's events to.
  RunDigest& begin_run(const std::string& name);

  // The report gives the size and SHA-256 of each input file.
  void add_input_file(const std::filesystem::path& path) { input_files.push_back(path); }

  [[nodiscard]] std::string html() const;

  std::vector<std::string> command;  // as typed, or one that does the same
  std::vector<std::filesystem::path> input_files;
  std::deque<RunDigest> runs;
  std::size_t runs_left_out = 0;
  std::optional<v1::Thermal> thermal;  // over all of them
  std::vector<std::string> comparison_notes;
  std::vector<TextTable> comparison_tables;
  std::vector<Plot> comparison_plots;

 private:
  RunDigest spare_;
};

}  // namespace tensio
