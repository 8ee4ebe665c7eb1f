#include <memory>

#include <fmt/core.h>

#include "cli/command.h"
#include "cli/output.h"
#include "cli/report_file.h"
#include "common/drop_limits.h"
#include "common/errors.h"
#include "common/log.h"
#include "rheometer/rheometer_stage.h"
#include "tables/table_reader.h"

namespace tensio {
namespace {

constexpr double kLongestS = 1e12;

struct ModulusArguments {
  TableOptions table;
  RheometerSettings rheometer{.running_estimates = false};
  OutputSettings output;
  ReportFile report;
  double from_s = -kLongestS;
  double to_s = kLongestS;
};

// For the report's curves.
v1::Event as_sample(const Reading& reading) {
  v1::Event event;
  event.mutable_sample()->set_time_s(reading.time_s);
  event.mutable_sample()->set_tension_mn_per_m(reading.tension_mn_per_m);
  event.mutable_sample()->set_area_mm2(reading.area);
  return event;
}

ExitStatus modulus(ModulusArguments& settings, const std::string& path) {
  if (settings.from_s >= settings.to_s) throw UserError("--from-s has to be before --to-s");
  Output output(settings.output, "modulus");
  const std::string source = valid_utf8(path);
  Report* report = settings.report.open();
  RunDigest* digest = nullptr;
  bool found = false;
  std::uint64_t used = 0;
  std::optional<RheometerStage> stage;
  const auto end_run = [&] {
    if (stage) stage->finish();
    stage.reset();
    output.end_run();
  };
  const auto take = [&](const Reading& reading, const TableRowFacts& row) {
    if (row.starts_run) end_run();
    if (reading.time_s < settings.from_s || reading.time_s > settings.to_s) return;
    if (!stage) {
      RheometerSettings rheometer = settings.rheometer;
      DropFacts& facts = rheometer.facts;
      facts.area_in_mm2 = row.area_in_mm2;
      if (!facts.holder_mm) facts.holder_mm = row.holder_mm;
      if (facts.viscosity_mpa_s && !(facts.holder_mm && facts.area_in_mm2)) {
        throw UserError(
            "--viscosity needs the drop's size: give --needle-mm, and the area's unit in its "
            "heading or --columns");
      }
      if (report != nullptr) {
        digest = &report->begin_run(source);
        digest->from_table = true;
        if (!row.area_in_mm2) digest->area_unit = "the table's unit";
      }
      stage.emplace(rheometer, [&](const v1::Event& event) {
        if (digest != nullptr) digest->add(event);
        found |= event.has_modulus() || event.has_step();
        output.write(event);
      });
      if (row.settings != nullptr) stage->handle(*row.settings);
    }
    ++used;
    if (digest != nullptr) digest->add(as_sample(reading));
    stage->follow_doser(row.dose_activity);
    stage->add(reading, source);
  };

  TableSummary summary;
  try {
    summary = read_table(path, settings.table, take);
  } catch (const UserError&) {
    // Bursts that ended before the fault are written. One that it cut short is not.
    output.flush();
    throw;
  }
  end_run();
  for (const std::string& note : summary.notes) log_line(fmt::format("{}: {}", path, note));
  if (digest != nullptr) {
    for (const std::string& note : summary.notes)
      digest->moments.push_back({std::nullopt, "reading", note});
  }
  if (report != nullptr) report->add_input_file(path);
  settings.report.write();
  if (found) return kMeasured;
  log_line(fmt::format(
      "{}: no modulus: {}", path,
      summary.rows == 0 ? "no row has a time, a tension and an area"
      : used == 0       ? "no row lies between --from-s and --to-s"
                        : fmt::format("in {} rows, the area neither oscillates nor steps", used)));
  return kNothingMeasured;
}

}  // namespace

Command modulus_command() {
  const auto settings = std::make_shared<ModulusArguments>();
  Options options = {
      {"columns", "LIST",
       "Where headings do not say: time,tension,area in order (- skips one), or area=HEADING; "
       "units as time:min",
       text_into(settings->table.columns)},
      {"decimal", "MARK", "point or comma (default: from the numbers)",
       [table = &settings->table](const std::string& text) {
         constexpr std::array<std::string_view, 2> kMarks = {"point", "comma"};
         table->decimal = parse_choice(text, kMarks) == 0 ? '.' : ',';
       }},
      {"fps", "RATE", "Rows a second, instead of a time column",
       number_into(settings->table.rows_per_s, 1e-6, 1e7)},
      {"from-s", "TIME", "Leave out what is earlier; clock times count from the first row",
       number_into(settings->from_s, -kLongestS, kLongestS)},
      {"to-s", "TIME", "Leave out what is later",
       number_into(settings->to_s, -kLongestS, kLongestS)},
      {"needle-mm", "DIAMETER", "The needle's outer diameter, for --viscosity",
       number_into(settings->rheometer.facts.holder_mm, kLeastNeedleMm, kMostNeedleMm)},

  };
  append(options, rheometer_options(settings->rheometer));
  append(options, output_options(settings->output));
  options.push_back(settings->report.option());
  return {"modulus",
          "Dilational rheology from a table of time, tension and area",
          {"TABLE",
           "A run file, CSV or JSON Lines from tensio, or another instrument's text export; - is "
           "standard input",
           1, 1},
          options,
          [settings](const Words& words) { return modulus(*settings, words.front()); }};
}

}  // namespace tensio
