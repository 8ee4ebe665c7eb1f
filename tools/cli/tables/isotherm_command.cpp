#include <memory>

#include <fmt/format.h>

#include "cli/tables/table_analysis.h"
#include "common/errors.h"
#include "common/log.h"
#include "present/digest/stored_run.h"
#include "rheometer/isotherm_event.h"
#include "runfile/run_frames.h"

namespace tensio {
namespace {

struct IsothermArguments : TableArguments {
  std::vector<double> concentrations_mmol_per_l;
  double diffusion_m2_per_s = 5e-10;
};

// Each surface of each run gives a point. One without an equilibrium gives its last tension, and
// its warning.
void add_run(const std::string& path, TableArguments settings, std::optional<double> concentration,
             Solution& solution, v1::Isotherm& out) {
  settings.table.kind = TableOptions::Kind::kKinetics;
  settings.rheometer.kinetics = RheometerSettings::Kinetics::kOfAnyRest;
  settings.rheometer.fits_diffusion = false;
  if (!concentration && is_run_file(path))
    concentration = list_run(path).labels.concentration_mmol_per_l();
  settings.rheometer.solution.concentration_mmol_per_l = concentration;
  const int before = out.points_size();
  analyse_table(path, settings, nullptr, [&](const v1::Event& event) {
    const v1::Relaxation& sweep = event.relaxation();
    if (sweep.model() == "lucassen" && out.points_size() > before) {
      v1::Isotherm::Point& point = *out.mutable_points()->rbegin();
      point.set_limit_mn_per_m(sweep.limit_mn_per_m());
      point.set_limit_uncertainty_mn_per_m(sweep.limit_uncertainty_mn_per_m());
      point.set_omega_rad_per_s(1 / sweep.time_s());
      point.set_omega_uncertainty_rad_per_s(sweep.time_uncertainty_s() / square(sweep.time_s()));
    }
    if (!event.has_kinetics()) return;
    const v1::Kinetics& kinetics = event.kinetics();
    if (!kinetics.has_concentration_mmol_per_l())
      throw UserError("it was not recorded with a concentration; give --concentrations");
    for (const std::string& warning : kinetics.warnings())
      out.add_warnings(fmt::format("{} ({})", warning, valid_utf8(path)));

    v1::Isotherm::Point& point = *out.add_points();
    point.set_concentration_mmol_per_l(kinetics.concentration_mmol_per_l());
    point.set_tension_mn_per_m(kinetics.last_tension_mn_per_m());
    if (kinetics.has_equilibrium_tension_mn_per_m()) {
      point.set_tension_mn_per_m(kinetics.equilibrium_tension_mn_per_m());
      point.set_tension_uncertainty_mn_per_m(kinetics.equilibrium_tension_uncertainty_mn_per_m());
    }
    point.set_source(kinetics.source());
    solution.celsius += (kinetics.temperature_c() - solution.celsius) / out.points_size();
    solution.ions = static_cast<int>(kinetics.ions());
  });
  if (out.points_size() == before)
    log_line(fmt::format("{}: it has no rest to take a tension from, and is left out", path));
}

ExitStatus isotherm(IsothermArguments& settings, const Words& paths) {
  const std::vector<double>& given = settings.concentrations_mmol_per_l;
  if (!given.empty() && given.size() != paths.size())
    throw UserError("--concentrations has {} numbers for {} files", given.size(), paths.size());
  Output output(settings.output, "isotherm");
  Report* report = settings.report.open();
  Solution solution = settings.rheometer.solution;
  solution.ions = std::max(solution.ions, 1);
  solution.celsius = settings.rheometer.celsius.value_or(solution.celsius);
  v1::Isotherm data;
  data.set_diffusion_m2_per_s(settings.diffusion_m2_per_s);
  data.set_source(paths.size() == 1 ? valid_utf8(paths[0]) : fmt::format("{} files", paths.size()));
  for (std::size_t i = 0; i < paths.size(); ++i) {
    if (report != nullptr) report->add_input_file(paths[i]);
    if (!given.empty() || (paths.size() > 1 && holds_events(paths[i]))) {
      add_run(paths[i], settings, given.empty() ? std::nullopt : std::optional(given[i]), solution,
              data);
      continue;
    }
    settings.table.solvent_tension_mn_per_m = solution.solvent_tension_mn_per_m;
    for (const IsothermPoint& row : read_isotherm_points(paths[i], settings.table)) {
      v1::Isotherm::Point& point = *data.add_points();
      point.set_concentration_mmol_per_l(row.concentration_mmol_per_l);
      point.set_tension_mn_per_m(row.tension_mn_per_m);
    }
  }
  std::stable_sort(data.mutable_points()->pointer_begin(), data.mutable_points()->pointer_end(),
                   [](const auto* one, const auto* other) {
                     return one->concentration_mmol_per_l() < other->concentration_mmol_per_l();
                   });
  std::vector<IsothermPoint> points;
  for (const v1::Isotherm::Point& point : data.points())
    points.push_back({point.concentration_mmol_per_l(), point.tension_mn_per_m()});
  const std::vector<IsothermFit> fits = fit_isotherms(points, solution);
  if (fits.empty()) {
    log_line(fmt::format(
        "no isotherm from {} points: it needs {} concentrations, over which tension falls",
        points.size(), kFewestConcentrations));
    return kNothingMeasured;
  }
  RunDigest* digest = report != nullptr ? &report->begin_run(data.source()) : nullptr;
  for (const IsothermFit& fit : fits) {
    v1::Event event;
    fill(fit, solution, *event.mutable_isotherm() = data);
    output.write(event);
    if (digest == nullptr) continue;
    digest->from_table = true;
    digest->add(event);
  }
  output.end_run();
  settings.report.write();
  return kMeasured;
}

}  // namespace

Command isotherm_command() {
  const auto settings = std::make_shared<IsothermArguments>();
  Options options = surfactant_options(*settings);
  options.front() = {
      "concentrations", "LIST",
      "In mmol/L, one for each run or kinetic table (default: as each run was recorded)",
      parsed_by([&list = settings->concentrations_mmol_per_l](const std::string& text) {
        list.clear();
        for (const std::string_view item : split(text, ','))
          list.push_back(parse_number(item, 0, 1e5));
      })};
  options.push_back({"diffusion-m2-s", "VALUE", "For the predicted frequencies",
                     number_into(settings->diffusion_m2_per_s, 1e-15, 1e-6).in("m²/s")});
  append(options, table_options(*settings));
  return {
      "isotherm",
      "The CMC and the adsorption isotherm, from tension against concentration",
      {"TABLE", "Tables of concentration and tension, or one run for each concentration", 1, -1},
      options,
      [settings](const Words& words) { return isotherm(*settings, words); }};
}

}  // namespace tensio
