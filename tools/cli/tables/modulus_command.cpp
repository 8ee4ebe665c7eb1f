#include <memory>

#include <fmt/format.h>

#include "cli/tables/table_analysis.h"
#include "common/drop_limits.h"
#include "common/errors.h"
#include "common/log.h"
#include "settings/solution_options.h"

namespace tensio {
namespace {

ExitStatus modulus(TableArguments& settings, const Words& paths) {
  settings.rheometer.kinetics = RheometerSettings::Kinetics::kOff;
  Output output(settings.output, "modulus");
  Report* report = settings.report.open();
  std::vector<Modulus> bursts;
  bool any_sweep = false;
  bool found_any = false;
  for (const std::string& path : paths) {
    bool found = false;
    const auto show = [&](const v1::Event& event) {
      found |= event.has_modulus() || event.has_step() || event.has_compression();
      any_sweep |= event.has_relaxation() || event.has_linear_range();
      if (event.has_notice() && !output.prints("notice"))
        log_line(fmt::format("{}: {}", path, event.notice().text()));
      output.write(event);
    };
    if (paths.size() > 1) output.write_heading(path);
    try {
      const TableOutcome outcome =
          analyse_table(path, settings, report, show, [&] { output.end_run(); });
      bursts.insert(bursts.end(), outcome.bursts.begin(), outcome.bursts.end());
      if (!found)
        log_line(fmt::format("{}: no modulus: {}", path,
                             outcome.cause("the area neither oscillates nor steps")));
    } catch (const UserError&) {
      // Bursts that ended before the fault are written. One that it cut short is not.
      output.flush();
      throw;
    }
    found_any |= found;
  }
  // Many instruments write a file for each frequency.
  if (paths.size() > 1 && !any_sweep) {
    RunDigest all;
    all.name = "All tables together";
    all.from_table = true;
    publish_sweeps(bursts, all.name, [&](const v1::Event& event) {
      if (all.findings.empty()) output.write_heading(all.name);
      all.add(event);
      output.write(event);
    });
    output.end_run();
    if (report != nullptr && !all.findings.empty()) report->begin_run(all.name) = all;
  }
  settings.report.write();
  return found_any ? kMeasured : kNothingMeasured;
}

}  // namespace

Command modulus_command() {
  const auto settings = std::make_shared<TableArguments>();
  Options options = table_options(*settings);
  append(
      options,
      {{"lag-s", "TIME", "By which the instrument logs tension later than area",
        number_into(settings->table.tension_lag_s, -1e4, 1e4).in("s")},
       {"needle-mm", "DIAMETER", "The needle's outer diameter, for --viscosity",
        number_into(settings->rheometer.facts.holder_mm, kLeastNeedleMm, kMostNeedleMm).in("mm")},
       solvent_option(settings->rheometer.solution)});
  append(options, rheometer_options(settings->rheometer));
  return {"modulus",
          "Dilational rheology from tables of time, tension and area",
          {"TABLE", kTablesHelp, 1, -1},
          options,
          [settings](const Words& words) { return modulus(*settings, words); }};
}

}  // namespace tensio
