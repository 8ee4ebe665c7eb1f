#include <memory>

#include <fmt/format.h>

#include "cli/tables/table_analysis.h"
#include "common/errors.h"
#include "common/log.h"

namespace tensio {
namespace {

struct KineticsArguments : TableArguments {
  std::optional<std::string> isotherm_path;
};

IsothermFit isotherm_in(const std::string& path, const KineticsArguments& settings) {
  Solution solution = settings.rheometer.solution;
  solution.ions = std::max(solution.ions, 1);
  solution.celsius = settings.rheometer.celsius.value_or(solution.celsius);
  const std::vector<IsothermFit> fits = fit_isotherms(
      read_isotherm_points(path, {.molar_mass_g_per_mol = settings.table.molar_mass_g_per_mol}),
      solution);
  if (fits.empty())
    throw UserError("it gives no isotherm; 'tensio isotherm' says why").in_file(path);
  return fits.front();
}

ExitStatus kinetics(KineticsArguments& settings, const Words& paths) {
  settings.table.kind = TableOptions::Kind::kKinetics;
  settings.rheometer.kinetics = RheometerSettings::Kinetics::kOfAnyRest;
  if (settings.isotherm_path)
    settings.rheometer.isotherm = isotherm_in(*settings.isotherm_path, settings);
  if (settings.output.topics.empty()) settings.output.topics = {"kinetics"};
  Output output(settings.output, "kinetics");
  Report* report = settings.report.open();
  bool found_any = false;
  for (const std::string& path : paths) {
    bool found = false;
    if (paths.size() > 1) output.write_heading(path);
    const auto show = [&](const v1::Event& event) {
      found |= event.has_kinetics();
      output.write(event);
    };
    const TableOutcome outcome =
        analyse_table(path, settings, report, show, [&] { output.end_run(); });
    if (!found)
      log_line(fmt::format("{}: no kinetics: {}", path,
                           outcome.cause(fmt::format("no {} come before the area is disturbed",
                                                     kFewestKineticReadings))));
    found_any |= found;
  }
  settings.report.write();
  return found_any ? kMeasured : kNothingMeasured;
}

}  // namespace

Command kinetics_command() {
  const auto settings = std::make_shared<KineticsArguments>();
  const auto radius_into = [&curvature = settings->rheometer.curvature_per_m](int sign) {
    return number_for([&curvature, sign](double radius_mm) { curvature = sign * 1e3 / radius_mm; },
                      1e-3, 1e6)
        .in("mm");
  };
  Options options = surfactant_options(*settings);
  append(options,
         {{"isotherm", "TABLE", "Tension against concentration, for the diffusion coefficient",
           file_into(settings->isotherm_path)},
          {"drop-radius-mm",
           "RADIUS",
           "The solution is inside a sphere of this (default: the run's own, or flat)",
           radius_into(-1),
           {},
           {"bubble-radius-mm"}},
          {"bubble-radius-mm", "RADIUS", "Or it is around one", radius_into(1)}});
  append(options, table_options(*settings));
  return {"kinetics",
          "The equilibrium tension and the pace of adsorption, from tension against age",
          {"TABLE", kTablesHelp, 1, -1},
          options,
          [settings](const Words& words) { return kinetics(*settings, words); }};
}

}  // namespace tensio
