#include "runfile/run_labels.h"

#include <algorithm>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"
#include "runfile/run_format.h"

namespace tensio {

std::string RunLabels::title() const {
  if (!concentration) return sample;
  return fmt::format("{}{}{:g} {}", sample, sample.empty() ? "" : ", ", *concentration, unit);
}

void check_labels(const RunLabels& labels) {
  constexpr std::size_t kLongestSampleBytes = 400;
  constexpr std::size_t kLongestNotesBytes = 8000;
  constexpr double kMostConcentration = 1e5;
  if (labels.sample.size() > kLongestSampleBytes || labels.notes.size() > kLongestNotesBytes)
    throw UserError("a sample's name may have {} bytes, and its notes {}", kLongestSampleBytes,
                    kLongestNotesBytes);
  const double concentration = labels.concentration.value_or(0);
  if (!(concentration >= 0 && concentration <= kMostConcentration) ||
      std::ranges::count(kConcentrationUnits, labels.unit) == 0)
    throw UserError("a concentration has to be from 0 to {:.0f}, in one of {}", kMostConcentration,
                    listed(kConcentrationUnits));
}

Options label_options(RunLabels& labels) {
  return {{"sample", "TEXT", "The sample's name, for the run file", text_into(labels.sample)},
          {"notes", "TEXT", "Anything else to keep with it", text_into(labels.notes)}};
}

RunLabels read_labels(const Database& database) {
  RunLabels labels;
  for (Statement rows(database, "SELECT name, value FROM about"); rows.step();) {
    const std::string_view name = rows.bytes(0);
    const std::string value = valid_utf8(rows.bytes(1));
    if (name == "sample") labels.sample = value;
    if (name == "concentration") labels.concentration = to_number(value);
    if (name == "concentration_unit") labels.unit = value;
    if (name == "notes") labels.notes = value;
  }
  return labels;
}

void write_labels(Database& database, const RunLabels& labels) {
  check_labels(labels);
  database.execute("BEGIN IMMEDIATE");
  Statement forget(database, "DELETE FROM about WHERE name = ?");
  Statement keep(database, "INSERT INTO about VALUES (?, ?)");
  const auto set = [&](std::string_view name, const std::string& value) {
    forget.bind_text(0, name);
    forget.step();
    if (value.empty()) return;
    keep.bind_text(0, name);
    keep.bind_text(1, valid_utf8(value));
    keep.step();
  };
  set("sample", labels.sample);
  set("concentration", labels.concentration ? fmt::format("{}", *labels.concentration) : "");
  set("concentration_unit", labels.concentration ? labels.unit : "");
  set("notes", labels.notes);
  database.execute("COMMIT");
}

void relabel(const std::filesystem::path& path, const RunLabels& labels) {
  Database database(path, Database::Access::kWrite);
  check_run_format(database);
  write_labels(database, labels);
}

}  // namespace tensio
