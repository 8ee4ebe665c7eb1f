// `rehearse` tries a programme on the virtual rig.
#include <memory>

#include <fmt/format.h>

#include "cli/output.h"
#include "cli/progress.h"
#include "cli/report_file.h"
#include "cli/rig_options.h"
#include "cli/runs/record_file.h"
#include "common/errors.h"
#include "common/log.h"
#include "doser/dose_settings.h"
#include "jobs/rehearsal.h"
#include "present/terminal/layout.h"
#include "rig/rig_devices.h"
#include "thermostat/heat_settings.h"

namespace tensio {
namespace {

struct RehearseArguments : RehearsalOrder {
  OutputSettings output{Format::kSummary};
  ReportFile report;
  RecordFile record;
};

ExitStatus run_rehearse(RehearseArguments& settings, const std::string& path) {
  read_programme(path, settings.dose);
  settings.running_estimates = settings.output.format == Format::kJsonLines;
  Output output(settings.output, "sample");
  Rehearsal rehearsal(settings);
  Report* report = settings.report.open();
  settings.record.open();
  Progress progress;
  const auto show = [&](const v1::Event& event) {
    settings.record.add(event);
    if (!event.has_notice()) return output.write_result(event);
    log_line(fmt::format("at {:.1f} s: {}", event.notice().time_s(), event.notice().text()));
  };
  const auto show_progress = [&](std::uint64_t frames, double share) {
    if (!progress.due()) return;
    output.flush();
    progress.show(frames, share);
  };
  const RehearsalOutcome outcome = rehearsal.run(
      {show, show_progress, report != nullptr ? &report->begin_run(kRigName) : nullptr});
  output.end_run();
  show_status("");
  settings.record.close();
  settings.report.write();
  for (const TextTable& table : outcome.truths) {
    if (!table.rows.empty())
      fmt::print(settings.output.is_for_people() ? stdout : stderr, "\n{}", columns_of(table));
  }
  return outcome.was_stopped ? kNothingMeasured : kMeasured;
}

}  // namespace

Command rehearse_command() {
  const auto settings = std::make_shared<RehearseArguments>();
  Options options = rig_options(settings->rig);
  append(options, limit_options(settings->dose.limits));
  append(options, heating_options(settings->heat));
  append(options, output_options(settings->output));
  options.push_back(settings->report.option());
  append(options, settings->record.options());
  return {"rehearse",
          "Try a programme on a virtual rig, faster than real time",
          {"PROGRAM", "A TOML file of steps", 1, 1},
          options,
          [settings](const Words& words) { return run_rehearse(*settings, words.front()); }};
}

}  // namespace tensio
