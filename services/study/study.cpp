#include "study/study.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/errors.h"
#include "formats/rounding.h"
#include "formats/settings_text.h"
#include "report/conditions.h"
#include "rheometer/isotherm_event.h"
#include "study/stored_run.h"

namespace tensio {
namespace {

constexpr double kUsualDiffusionM2PerS = 5e-10;

// Gives why there is none, if the runs look like a series.
std::string fit_isotherm(Study& study) {
  v1::Isotherm data;
  std::vector<IsothermPoint> points;
  std::set<double> concentrations;
  std::set<std::string> samples, units;
  std::set<double> temperatures;
  Solution solution;
  for (const Group& group : study.groups) {
    if (!group.labels.concentration || group.tension.count() == 0) continue;
    const double concentration = *group.labels.concentration;
    concentrations.insert(concentration);
    units.insert(group.labels.unit);
    if (concentration > 0) samples.insert(group.labels.sample);
    if (group.celsius) temperatures.insert(solution.celsius = *group.celsius);
    points.push_back({concentration, group.tension.mean()});
    v1::Isotherm::Point& point = *data.add_points();
    point.set_concentration_mmol_per_l(concentration);
    point.set_tension_mn_per_m(group.tension.mean());
    point.set_tension_uncertainty_mn_per_m(group.tension.uncertainty());
    if (group.basis > TensionBasis::kPictures)
      study.notes.push_back(
          fmt::format("The tension of {} is one {}.", group.title, words_for(group.basis)));
    const RunDigest& run = study.runs[group.runs.front()];
    if (const auto ions = run.settings.empty()
                              ? std::nullopt
                              : to_number(setting_in(run.settings.back().settings, "ions")))
      solution.ions = static_cast<int>(std::clamp(*ions, 1.0, 3.0));
  }
  if (concentrations.size() < 2) return "";
  if (concentrations.size() < kFewestConcentrations)
    return fmt::format("it needs {} concentrations, and these runs have {}", kFewestConcentrations,
                       concentrations.size());
  if (samples.size() > 1)
    return "these runs are of different samples; give those of a series one name";
  if (units.size() > 1 || *units.begin() != kConcentrationUnits[0])
    return "it needs every concentration in mmol/L";
  if (!temperatures.empty() && *temperatures.rbegin() - *temperatures.begin() > 2)
    return "these runs are at different temperatures";
  data.set_diffusion_m2_per_s(kUsualDiffusionM2PerS);
  std::sort(data.mutable_points()->pointer_begin(), data.mutable_points()->pointer_end(),
            [](const auto* one, const auto* other) {
              return one->concentration_mmol_per_l() < other->concentration_mmol_per_l();
            });
  for (const IsothermFit& fit : fit_isotherms(points, solution)) {
    v1::Event event;
    fill(fit, solution, *event.mutable_isotherm() = data);
    study.isotherm.add(event);
  }
  return study.isotherm.findings.empty() ? "the tension does not fall with the concentration" : "";
}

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

Study::Study(const std::vector<std::filesystem::path>& run_files, std::uint64_t most_samples)
    : paths(run_files) {
  if (paths.empty() || paths.size() > Report::kMostRuns)
    throw UserError(
        fmt::format("choose from 1 to {} runs, not {}", Report::kMostRuns, paths.size()));
  std::set<std::string> run_ids;
  for (const std::filesystem::path& path : paths) {
    const RunDigest& run = runs.emplace_back(digest_of(path, most_samples / paths.size()));
    if (!run.id.empty() && !run_ids.insert(run.id + std::to_string(run.first_sequence)).second)
      throw UserError(fmt::format(
          "{} is the same run as an earlier one, and would pass for a repeat", run.name));
    if (!run.outdated.warning.empty())
      notes.push_back(fmt::format(
          "A setting was changed during {}, so its results from before that are in no average.",
          run.name));
    if (run.end && !run.end->cut_short().empty())
      notes.push_back(fmt::format("{} was {}.", run.name, run.end->cut_short()));
    for (const RunDigest::Moment& moment : run.moments) {
      if (moment.kind == "file" || moment.kind == "gap")
        notes.push_back(fmt::format("{}: {}.", run.name, moment.text));
    }
  }
  groups = groups_of(runs);
  if (const std::string cause = fit_isotherm(*this); !cause.empty())
    notes.push_back("There is no isotherm: " + cause + '.');
  notes.emplace_back(
      "Repeats are the surfaces or bursts of one sample at one concentration and temperature. The "
      "scatter is their standard "
      "deviation. Each ± is the standard uncertainty of their mean, with what they share from "
      "scale, density and camera.");
}

std::vector<TextTable> Study::tables() const {
  TextTable fits = findings_table(isotherm);
  fits.title = "Isotherm";
  return {tension_table(groups), modulus_table(groups), fits};
}

std::vector<std::string> Study::methods() const {
  // Runs that were made alike differ in the last digits of their scale, so the first stands for
  // all.
  const auto without_scale = [](std::string text) {
    const std::size_t start = text.find(" The scale was ");
    return start == std::string::npos ? text
                                      : text.erase(start, text.find(" pixels/mm", start) - start);
  };
  std::vector<std::string> paragraphs;
  std::vector<std::string> first_names;
  for (const RunDigest& run : runs) {
    const std::string text = methods_paragraph(run);
    if (text.empty() || std::ranges::count(paragraphs, without_scale(text), without_scale) > 0)
      continue;
    paragraphs.push_back(text);
    first_names.push_back(run.title());
  }
  for (std::size_t i = 0; paragraphs.size() > 1 && i < paragraphs.size(); ++i)
    paragraphs[i].insert(0, fmt::format("For {}, and runs like it: ", first_names[i]));
  return paragraphs;
}

void Study::fill(Report& report) const {
  const bool has_repeats = std::ranges::any_of(groups, [](const Group& group) {
    return group.tension.count() > 1 ||
           std::ranges::any_of(group.moduli,
                               [](const MeanModulus& mean) { return mean.modulus.count() > 1; });
  });
  if (runs.size() > 1 || has_repeats) {
    report.comparison_notes = notes;
    report.comparison_tables = tables();
    report.comparison_plots = plots();
  }
  for (std::size_t i = 0; i < runs.size(); ++i) {
    add_pictures(paths[i], report.begin_run("") = runs[i]);
    report.add_input_file(paths[i]);
  }
}

}  // namespace tensio
