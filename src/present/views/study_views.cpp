#include "present/views/study_views.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "present/rounding.h"
#include "present/views/conditions.h"
#include "present/views/run_tables.h"

namespace tensio {
namespace {

std::string mean_cell(const Average& average) {
  return average.count() > 0 ? with_error(average.mean(), average.uncertainty()) : kAbsent;
}

std::string scatter_cell(const Average& average) {
  return average.scatter()
             ? fmt::format("{:.{}f}", *average.scatter(), decimals_for(*average.scatter()))
             : kAbsent;
}

TextTable tension_table(const std::vector<Group>& groups) {
  TextTable table{"Mean tensions",
                  {"Sample", "Runs", "Repeats", "γ, mN/m", "Scatter", "Taken", "Warnings"}};
  for (const Group& group : groups) {
    table.rows.push_back({group.title, std::to_string(group.runs.size()),
                          std::to_string(group.tension.count()), mean_cell(group.tension),
                          scatter_cell(group.tension), std::string(words_for(group.basis)),
                          fmt::format("{}", fmt::join(group.tension_warnings, ", "))});
  }
  drop_empty_columns(table);
  return table;
}

TextTable modulus_table(const std::vector<Group>& groups) {
  TextTable table{"Mean moduli",
                  {"Sample", "f, Hz", "Strain, %", "Repeats", "|E|, mN/m", "Scatter", "φ, °",
                   "E′, mN/m", "Scatter", "E″, mN/m", "Scatter", "Warnings"}};
  for (const Group& group : groups) {
    for (const MeanModulus& mean : group.moduli) {
      table.rows.push_back(
          {group.title, fmt::format("{:#.3g}", mean.frequency_hz.mean()),
           fmt::format("{:.1f}", 100 * mean.strain.mean()), std::to_string(mean.modulus.count()),
           mean_cell(mean.modulus), scatter_cell(mean.modulus), mean_cell(mean.phase_deg),
           mean_cell(mean.storage), scatter_cell(mean.storage), mean_cell(mean.loss),
           scatter_cell(mean.loss), fmt::format("{}", fmt::join(mean.warnings, ", "))});
    }
  }
  drop_empty_columns(table);
  return table;
}

}  // namespace

std::vector<TextTable> tables_of(const Study& study) {
  TextTable fits = findings_table(study.isotherm);
  fits.title = "Isotherm";
  return {tension_table(study.groups), modulus_table(study.groups), fits};
}

std::vector<std::string> methods_of(const Study& study) {
  std::vector<std::pair<Methods, std::string>> kinds;  // each with the title of its first run
  for (const RunDigest& run : study.runs) {
    const Methods methods = methods_of(run);
    const auto is_alike = [&](const auto& kind) { return kind.first.is_like(methods); };
    if (!methods.text().empty() && std::ranges::none_of(kinds, is_alike))
      kinds.emplace_back(methods, run.title());
  }
  std::vector<std::string> paragraphs;
  paragraphs.reserve(kinds.size());
  for (const auto& [methods, title] : kinds)
    paragraphs.push_back(
        (kinds.size() > 1 ? fmt::format("For {}, and runs like it: ", title) : "") +
        methods.text());
  return paragraphs;
}

}  // namespace tensio
