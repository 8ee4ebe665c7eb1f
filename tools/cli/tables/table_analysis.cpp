#include "cli/tables/table_analysis.h"

#include <fmt/format.h>

#include "common/drop_limits.h"
#include "common/errors.h"
#include "common/log.h"
#include "settings/solution_options.h"

namespace tensio {
namespace {

// A reading as a sample, for the report's curves.
v1::Event as_sample(const Reading& reading) {
  v1::Event event;
  event.mutable_sample()->set_time_s(reading.time_s);
  event.mutable_sample()->set_tension_mn_per_m(reading.tension_mn_per_m);
  if (reading.area > 0) event.mutable_sample()->set_area_mm2(reading.area);
  return event;
}

RheometerSettings settings_for(RheometerSettings rheometer, const TableRowFacts& row) {
  DropFacts& facts = rheometer.facts;
  facts.area_in_mm2 = row.area_in_mm2;
  if (!facts.holder_mm) facts.holder_mm = row.holder_mm;
  if (facts.viscosity_mpa_s && !(facts.holder_mm && facts.area_in_mm2)) {
    throw UserError(
        "--viscosity needs the drop's size: give --needle-mm, and the area's unit in its heading "
        "or --columns");
  }
  return rheometer;
}

// Another instrument's time is taken for the age, and tensio's own is not.
SurfaceFacts surface_in(const Reading& reading, const TableRowFacts& row,
                        std::optional<double> age_at_zero_s) {
  SurfaceFacts surface = row.sample != nullptr ? surface_facts_in(*row.sample) : SurfaceFacts{};
  surface.age_s = row.age_s;
  const bool is_foreign = row.sample == nullptr && reading.effects[kPixelAspect] == 0;
  if (age_at_zero_s || (is_foreign && !row.age_s))
    surface.age_s = reading.time_s + age_at_zero_s.value_or(0);
  return surface;
}

}  // namespace

Options table_options(TableArguments& settings) {
  constexpr double kLongestS = TableArguments::kLongestS;
  Options options = {
      {"columns", "LIST",
       "Where headings do not say: time,tension,area in order (- skips one), or area=HEADING; "
       "units as time:min; also pressure and concentration",
       text_into(settings.table.columns)},
      {"sheet", "NAME", "Of a workbook (default: the one that has such a table)",
       text_into(settings.table.sheet)},
      {"decimal", "MARK", "The decimal mark",
       choice_for(
           [&settings](std::size_t index) { settings.table.decimal = index == 0 ? '.' : ','; },
           {{"point"}, {"comma"}})
           .or_else("from the numbers")},
      {"fps", "RATE", "Rows a second, instead of a time column",
       number_into(settings.table.rows_per_s, 1e-6, 1e7)},
      {"from-s", "TIME", "Leave out what is earlier; clock times count from the first row",
       number_into(settings.from_s, -kLongestS, kLongestS).in("s").or_else("")},
      {"to-s", "TIME", "Leave out what is later",
       number_into(settings.to_s, -kLongestS, kLongestS).in("s").or_else("")}};
  append(options, output_options(settings.output));
  options.push_back(settings.report.option());
  return options;
}

Options surfactant_options(TableArguments& settings) {
  Options options = solution_options(settings.rheometer.solution);
  append(
      options,
      {{"temperature-c", "CELSIUS", "Of the solution",
        number_into(settings.rheometer.celsius, -50, 370).in("°C").or_else("the run's own, or 25")},
       {"molar-mass", "G_PER_MOL", "For a column of concentrations by mass",
        number_into(settings.table.molar_mass_g_per_mol, 1, 1e9).in("g/mol")},
       {"age-s", "TIME", "The surface's age at the table's time 0",
        number_into(settings.age_s, -TableArguments::kLongestS, TableArguments::kLongestS)
            .in("s")
            .or_else("0, or the run's own")}});
  return options;
}

std::string TableOutcome::cause(const std::string& otherwise) const {
  return rows == 0   ? "no row has all the numbers that are needed"
         : used == 0 ? "no row lies between --from-s and --to-s"
                     : fmt::format("in {} rows, {}", used, otherwise);
}

TableOutcome analyse_table(const std::string& path, const TableArguments& settings, Report* report,
                           const EventSink& sink, const std::function<void()>& end_run) {
  if (settings.from_s >= settings.to_s) throw UserError("--from-s has to be before --to-s");
  const std::string source = valid_utf8(path);
  TableOutcome outcome;
  RunDigest* digest = nullptr;
  std::optional<RheometerStage> stage;
  const auto finish = [&] {
    if (stage) outcome.bursts = stage->finish();
    stage.reset();
    if (end_run) end_run();
  };
  const auto take = [&](const Reading& reading, const TableRowFacts& row) {
    if (row.starts_run) finish();
    if (reading.time_s < settings.from_s || reading.time_s > settings.to_s) return;
    if (!stage) {
      if (report != nullptr) {
        digest = &report->begin_run(source);
        digest->from_table = true;
        if (!row.area_in_mm2) digest->channels[kAreaChannel].name.unit = "the table's unit";
      }
      stage.emplace(settings_for(settings.rheometer, row), [&](const v1::Event& event) {
        if (digest != nullptr) digest->add(event);
        sink(event);
      });
      if (row.settings != nullptr) stage->handle(*row.settings);
    }
    ++outcome.used;
    if (digest != nullptr) digest->add(as_sample(reading));
    stage->follow_doser(row.dose_activity);
    stage->add(reading, source, surface_in(reading, row, settings.age_s));
  };
  TableOptions options = settings.table;
  options.solvent_tension_mn_per_m = settings.rheometer.solution.solvent_tension_mn_per_m;
  const TableSummary summary = read_table(path, options, take);
  finish();
  outcome.rows = summary.rows;
  for (const std::string& note : summary.notes) {
    log_line(fmt::format("{}: {}", path, note));
    if (digest != nullptr)
      digest->moments.push_back({std::nullopt, RunDigest::Moment::Kind::kTable, note});
  }
  if (report != nullptr) report->add_input_file(path);
  return outcome;
}

std::vector<IsothermPoint> read_isotherm_points(const std::string& path, TableOptions options) {
  constexpr std::size_t kMostRows = 2000;
  options.kind = TableOptions::Kind::kIsotherm;
  std::vector<IsothermPoint> points;
  const TableSummary summary =
      read_table(path, options, [&](const Reading& row, const TableRowFacts& facts) {
        if (facts.sample != nullptr)
          throw UserError("this is one run, and an isotherm needs several");
        if (row.time_s < 0)
          throw UserError("a concentration cannot be {:g}; is it a logarithm?", row.time_s);
        if (points.size() == kMostRows) throw UserError("an isotherm may have {} rows", kMostRows);
        points.push_back({row.time_s, row.tension_mn_per_m});
      });
  for (const std::string& note : summary.notes) log_line(fmt::format("{}: {}", path, note));
  return points;
}

}  // namespace tensio
