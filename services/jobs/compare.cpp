#include "jobs/compare.h"

#include <algorithm>
#include <optional>
#include <set>
#include <string>

#include <fmt/format.h>

#include "capture/inputs.h"
#include "common/clocks.h"
#include "common/errors.h"
#include "present/digest/stored_run.h"
#include "present/views/study_views.h"
#include "rheometer/isotherm_event.h"
#include "runfile/run_reader.h"
#include "setup/settings_changes.h"
#include "tracker/snapshots.h"
#include "tracker/tracker_stage.h"

namespace tensio {
namespace {

constexpr double kUsualDiffusionM2PerS = 5e-10;

// Adds the isotherm to the study. If the runs look like a series and give none, it says why.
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

void add_pictures(const std::filesystem::path& path, RunDigest& digest) {
  const Input input{Input::Kind::kRunFile, path};
  const std::uint64_t count = RunReader(path).frame_count();
  digest.pictures_note = count > 0
                             ? "These frames were measured again for this report, each by itself."
                             : "The run was recorded without frames.";
  for (const std::uint64_t place : std::set{std::min<std::uint64_t>(1, count), count}) {
    if (place == 0) continue;
    const auto source = open_source(input, {.resume_at = Bookmark{.place = place}});
    std::optional<Frame> frame = source->next();
    if (!frame || !frame->fault.empty()) continue;
    TrackerStage stage({}, input, real_clock(), [](const v1::Event&) {});
    const Measurement result = stage.measure(*frame);
    digest.pictures.push_back(snapshot_of(*frame, stage.last_fit(), result));
  }
}

}  // namespace

Study compare_runs(const std::vector<std::filesystem::path>& paths, std::uint64_t most_samples) {
  Study study{paths};
  std::vector<std::string>& notes = study.notes;
  if (paths.empty() || paths.size() > Report::kMostRuns)
    throw UserError("choose from 1 to {} runs, not {}", Report::kMostRuns, paths.size());
  std::set<std::string> run_ids;
  for (const std::filesystem::path& path : paths) {
    const RunDigest& run = study.runs.emplace_back(digest_of(path, most_samples / paths.size()));
    if (!run.id.empty() && !run_ids.insert(run.id + std::to_string(run.first_sequence)).second)
      throw UserError("{} is the same run as an earlier one, and would pass for a repeat",
                      run.name);
    if (!run.outdated.warning.empty())
      notes.push_back(fmt::format(
          "A setting was changed during {}, so its results from before that are in no average.",
          run.name));
    if (run.end && !run.end->cut_short().empty())
      notes.push_back(fmt::format("{} was {}.", run.name, run.end->cut_short()));
    for (const RunDigest::Moment& moment : run.moments) {
      if (moment.kind == RunDigest::Moment::Kind::kFile ||
          moment.kind == RunDigest::Moment::Kind::kGap)
        notes.push_back(fmt::format("{}: {}.", run.name, moment.text));
    }
  }
  study.groups = groups_of(study.runs);
  if (const std::string cause = fit_isotherm(study); !cause.empty())
    notes.push_back("There is no isotherm: " + cause + '.');
  notes.emplace_back(
      "Repeats are the surfaces or bursts of one sample at one concentration and temperature. The "
      "scatter is their standard "
      "deviation. Each ± is the standard uncertainty of their mean, with what they share from "
      "scale, density and camera.");
  return study;
}

void fill_report(const Study& study, Report& report) {
  const auto& [paths, runs, groups, isotherm, notes] = study;
  const bool has_repeats = std::ranges::any_of(groups, [](const Group& group) {
    return group.tension.count() > 1 ||
           std::ranges::any_of(group.moduli,
                               [](const MeanModulus& mean) { return mean.modulus.count() > 1; });
  });
  if (runs.size() > 1 || has_repeats) {
    report.comparison_notes = notes;
    report.comparison_tables = tables_of(study);
    report.comparison_plots = plots_of(study);
  }
  for (std::size_t i = 0; i < runs.size(); ++i) {
    add_pictures(paths[i], report.begin_run("") = runs[i]);
    report.add_input_file(paths[i]);
  }
}

}  // namespace tensio
