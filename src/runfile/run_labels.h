// What the user calls a run. It stands in the run file's table `about`. Errors are UserError.
#pragma once

#include <array>
#include <optional>

#include "common/option.h"
#include "runfile/sqlite.h"

namespace tensio {

inline constexpr std::array<std::string_view, 3> kConcentrationUnits = {"mmol/L", "g/L", "%"};

struct RunLabels {
  std::string sample;
  std::optional<double> concentration;
  std::string unit = std::string(kConcentrationUnits[0]);
  std::string notes;

  [[nodiscard]] std::optional<double> concentration_mmol_per_l() const {
    return unit == kConcentrationUnits[0] ? concentration : std::nullopt;
  }
  // "SDS, 2 mmol/L"; empty if it has neither.
  [[nodiscard]] std::string title() const;
};

// Throws if a text is past its limit, or the concentration is none.
void check_labels(const RunLabels& labels);

// The options for the sample and the notes.
Options label_options(RunLabels& labels);

RunLabels read_labels(const Database& database);
void write_labels(Database& database, const RunLabels& labels);

// Changes the labels of a file that is no longer being written, and nothing else in it.
void relabel(const std::filesystem::path& path, const RunLabels& labels);

}  // namespace tensio
