#include "tables/table_reader.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <utility>

#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>

#include "common/errors.h"
#include "common/stop_signal.h"
#include "common/text.h"
#include "common/text_file.h"
#include "events/events.h"
#include "formats/sample_effects.h"
#include "host/parts.h"
#include "model/densities.h"
#include "runfile/run_frames.h"
#include "runfile/run_reader.h"
#include "tables/lag_shifter.h"
#include "tables/table_cells.h"
#include "tables/table_dates.h"
#include "tables/workbook.h"

namespace tensio {
namespace {

constexpr std::size_t kSampleLines = 400;
constexpr std::size_t kMostSampleBytes = 1 << 20;
constexpr int kMostLinesInACell = 20;
constexpr double kDayS = 86400;

// With no unit stated, a lower tension is more likely in N/m.
constexpr double kLeastUnlabelledTension = 0.2;

// Checks the order of rows, in the same way for every kind of table.
class RowChecker {
 public:
  RowChecker(const TableOptions& options, const RowSink& sink)
      : sink_(options.tension_lag_s, sink), kind_(options.kind) {}

  void add(const Reading& reading, TableRowFacts facts, std::size_t line) {
    constexpr std::uint64_t kFewestInARun = 3;
    constexpr std::uint64_t kFewestRepeats = 20;
    if (kind_ == TableOptions::Kind::kIsotherm) in_run_ = 0;
    if (in_run_ > 0 && reading.time_s == last_s_) {
      if (++repeats_ < kFewestRepeats + summary_.rows / 5) return;
      throw UserError(
          "line {}: many rows have the same time, so it is too coarse; if they are "
          "evenly spaced, give --fps",
          line);
    }
    if (in_run_ > 0 && reading.time_s < last_s_) {
      // A new run starts about where the last one did.
      if (in_run_ < kFewestInARun || reading.time_s > std::lerp(first_s_, last_s_, 0.1)) {
        throw UserError("line {}: time goes back from {:g} to {:g} s; sort the rows by time", line,
                        last_s_, reading.time_s);
      }
      in_run_ = 0;
      ++restarts_;
    }
    facts.starts_run = in_run_++ == 0;
    facts.dose_activity = dose_activity_;
    facts.settings = settings_.has_settings() ? &settings_ : nullptr;
    if (facts.starts_run) first_s_ = reading.time_s;
    last_s_ = reading.time_s;
    ++summary_.rows;
    sink_.add(reading, facts);
  }

  void set_settings(const v1::Event& event) { settings_ = event; }
  void break_run() { in_run_ = 0; }
  void set_dose_activity(DoseActivity activity) { dose_activity_ = activity; }

  void skip(std::size_t line) {
    if (skipped_++ == 0) first_skipped_ = line;
  }

  void note(std::string text) { summary_.notes.push_back(std::move(text)); }
  [[nodiscard]] std::uint64_t rows() const { return summary_.rows; }

  TableSummary finish() {
    if (skipped_ > 0)
      note(fmt::format("{} rows without {} were passed over, the first at line {}", skipped_,
                       std::array{"a time, tension and area", "a time and tension",
                                  "a concentration and tension"}[static_cast<int>(kind_)],
                       first_skipped_));
    if (repeats_ > 0)
      note(fmt::format("{} rows that repeat the time before were passed over", repeats_));
    if (restarts_ > 0)
      note(fmt::format("time starts again {} times; each run was analysed by itself", restarts_));
    return summary_;
  }

 private:
  LagShifter sink_;
  TableOptions::Kind kind_;
  TableSummary summary_;
  DoseActivity dose_activity_{};
  v1::Event settings_;
  std::uint64_t in_run_ = 0, repeats_ = 0, restarts_ = 0, skipped_ = 0;
  std::size_t first_skipped_ = 0;
  double first_s_ = 0;
  double last_s_ = 0;
};

class CellReader {
 public:
  CellReader(const TableLayout& layout, const TableOptions& options, RowChecker& rows)
      : layout_(layout), options_(options), rows_(rows) {}

  void read(std::string_view text, std::size_t line) {
    if (open_lines_ > 0) text = open_text_.append("\n").append(text);
    if (!split_cells(text, layout_.separator, cells_)) {
      if (open_lines_++ == 0) open_text_ = text;
      if (open_lines_ > kMostLinesInACell)
        throw UserError("line {}: a quotation mark is never closed", line - kMostLinesInACell);
      return;
    }
    open_lines_ = 0;
    if (trimmed(text).starts_with('#') || std::ranges::all_of(cells_, &std::string_view::empty))
      return;
    line_ = line;
    // Between blanks, a missing cell moves all that follow it.
    const bool shifted = layout_.separator == ' ' && cells_.size() != layout_.width;
    if (std::ranges::any_of(cells_, is_summary_label)) return;
    std::optional<double> tension = shifted ? std::nullopt : value(kTension);
    if (tension && layout_.columns[kTension].is_a_pressure) tension = solvent_mn_per_m() - *tension;
    const std::optional<double> area = shifted ? std::nullopt : value(kArea);
    // A film's pressure may be logged a little past what the solvent is taken to have.
    const bool measured = (tension > 0 || (tension && layout_.columns[kTension].is_a_pressure)) &&
                          (area > 0 || layout_.columns[kArea].index < 0);
    if (!measured && !started_) {
      // Lines of units and the like come before the first row, and are no loss.
      if (tension || area) rows_.skip(line);
      return;
    }
    const std::optional<double> time_s = shifted ? std::nullopt : time();
    if (!measured || !time_s) return rows_.skip(line);
    if (!std::exchange(started_, true)) check_units(*tension);
    if (rows_.rows() == 1 && !is_clock_) check_not_days(*time_s);
    last_s_ = *time_s;
    Reading reading{*time_s, *tension, area.value_or(0),
                    number(layout_.residual_column).value_or(0)};
    for (std::size_t i = 0; i < layout_.effect_columns.size(); ++i)
      reading.effects[i] = effect(layout_.effect_columns[i], line);
    if (const std::string_view warnings = cell(layout_.warnings_column); !warnings.empty()) {
      for (const std::string_view one : split(warnings, '|')) {
        if (const std::optional<Warning> warning = warning_in(trimmed(one)))
          reading.warnings.add(*warning);
      }
    }
    rows_.add(reading,
              {.area_in_mm2 = has_unit(kArea),
               .holder_mm = number(layout_.base_column),
               .age_s = number(layout_.age_column)},
              line);
  }

 private:
  [[nodiscard]] double solvent_mn_per_m() const {
    return options_.solvent_tension_mn_per_m.value_or(water_tension_mn_per_m(25));
  }

  [[nodiscard]] std::string_view cell(int index) const {
    return index >= 0 && index < static_cast<int>(cells_.size()) ? cells_[index] : "";
  }

  [[nodiscard]] std::optional<double> number(int index) const {
    return cell_number(cell(index), layout_.decimal);
  }

  // An empty cell, or NA, is 0. Taking a misspelt number for that would falsify the correction.
  [[nodiscard]] double effect(int index, std::uint64_t line) const {
    const std::optional<double> value = number(index);
    if (!value && cell(index).find_first_of("0123456789") != std::string_view::npos) {
      throw UserError("line {}, column {}: '{}' is not a plain number; write it as in -0.25", line,
                      index + 1, cell(index));
    }
    return value.value_or(0);
  }

  [[nodiscard]] bool has_unit(ColumnRole quantity) const {
    const TableLayout::Column& column = layout_.columns[quantity];
    return !column.unit.empty() || !split_off_unit(cell(column.index)).second.empty();
  }

  [[nodiscard]] std::optional<double> value(ColumnRole quantity) const {
    const TableLayout::Column& column = layout_.columns[quantity];
    const auto [text, unit] = split_off_unit(cell(column.index));
    const std::optional<double> factor = unit.empty() ? column.factor : unit_factor(quantity, unit);
    // A late change of mark would otherwise be read as thousands.
    const bool foreign = !options_.decimal && quantity != kTime && quantity != kConcentration &&
                         text.find(layout_.decimal) == std::string_view::npos;
    if ((layout_.mixed_decimals || foreign) && is_ambiguous_number(text)) {
      throw UserError(
          "line {}: '{}' may have a decimal mark or thousands; give --decimal point or comma",
          line_, text);
    }
    const std::optional<double> read = cell_number(text, layout_.decimal);
    return read && factor ? std::optional((column.is_logarithm ? std::exp(*read) : *read) * *factor)
                          : std::nullopt;
  }

  std::optional<double> time() {
    if (options_.kind == TableOptions::Kind::kIsotherm) return value(kConcentration);
    if (options_.rows_per_s) return static_cast<double>(counted_++) / *options_.rows_per_s;
    const TableLayout::Column& column = layout_.columns[kTime];
    const std::optional<ClockTime> clock = cell_clock_time(cell(column.index));
    if (!clock) return is_clock_ ? std::nullopt : value(kTime);
    const std::string unit = lower_case(column.unit);
    const bool in_hours = unit == "hh:mm" || column.factor == 3600;
    if (clock->two_parts && !in_hours && unit != "mm:ss" && column.factor != 60) {
      throw UserError(
          "line {}: '{}' may be hours or minutes; give --columns time={}:h or time={}:min", line_,
          cell(column.index), column.index + 1, column.index + 1);
    }
    const bool had_guessed = days_.has_guessed();
    std::optional<long> days = days_.days_at(cell(column.index));
    if (!days) days = days_.days_at(cell(layout_.date_column));
    if (days_.has_guessed() && !had_guessed)
      rows_.note(fmt::format(
          "line {}: day and month are taken in the order that makes the gap shortest", line_));
    if (days) last_days_ = static_cast<double>(*days);
    const double seconds =
        clock->seconds * (clock->two_parts && in_hours ? 60 : 1) + kDayS * last_days_;
    if (!std::exchange(is_clock_, true)) clock_start_s_ = seconds;
    // Midnight, with no date or one that names only the day of the start.
    if (started_ && seconds - clock_start_s_ < last_s_ - 0.5 * kDayS && last_days_ == 0)
      clock_start_s_ -= kDayS;
    return seconds - clock_start_s_;
  }

  void check_units(double tension) {
    const auto& [time, tension_column, area, concentration] = layout_.columns;
    if (tension_column.is_a_pressure) {
      rows_.note(
          fmt::format("column {} is a surface pressure, so tension is {:.4g} mN/m less that; "
                      "--solvent-tension changes the number, and no modulus",
                      tension_column.index + 1, solvent_mn_per_m()));
    }
    if (area.is_logarithm)
      rows_.note(fmt::format("column {} is taken as the area's natural logarithm", area.index + 1));
    if (concentration.index >= 0 && !has_unit(kConcentration))
      rows_.note(
          fmt::format("no unit is stated, so concentration is taken in mmol/L; --columns "
                      "concentration={}:M changes that",
                      concentration.index + 1));
    if (!has_unit(kTension) && tension < kLeastUnlabelledTension) {
      throw UserError(
          "line {}: a tension of {:g} has no unit, and may be in N/m; give --columns "
          "tension={}:N/m or :mN/m",
          line_, tension, tension_column.index + 1);
    }
    const bool bare_time = time.index >= 0 && !has_unit(kTime) && !is_clock_;
    if (bare_time || !has_unit(kTension)) {
      rows_.note(fmt::format("no unit is stated, so {}{}{}", bare_time ? "time is taken in s" : "",
                             bare_time && !has_unit(kTension) ? " and " : "",
                             !has_unit(kTension) ? "tension is taken in mN/m" : ""));
    }
  }

  // A spreadsheet's dates are days since 1900.
  void check_not_days(double time) const {
    const TableLayout::Column& column = layout_.columns[kTime];
    if (!column.unit.empty() || column.index < 0 || time < 30'000 || time > 70'000 ||
        time - last_s_ > 1e-3)
      return;
    throw UserError("line {}: the time may be a spreadsheet's date; give --columns time={}:d or :s",
                    line_, column.index + 1);
  }

  const TableLayout& layout_;
  const TableOptions& options_;
  RowChecker& rows_;
  Cells cells_;
  std::string open_text_;
  int open_lines_ = 0;
  std::size_t line_ = 0;
  std::uint64_t counted_ = 0;
  bool started_ = false;
  bool is_clock_ = false;
  double clock_start_s_ = 0;
  DayCounter days_;
  double last_days_ = 0;
  double last_s_ = 0;
};

void add_sample(const v1::Event& event, std::optional<double> rows_per_s, std::size_t line,
                RowChecker& rows) {
  if (event.has_settings()) rows.set_settings(event);
  if (event.has_settings() || event.has_seek()) rows.break_run();
  if (event.has_dose() || event.has_end())
    rows.set_dose_activity(dose_activity_named(event.dose().state()));
  if (!event.has_sample()) return;
  const v1::Sample& sample = event.sample();
  if (!(sample.has_time_s() || rows_per_s) || !sample.has_tension_mn_per_m() ||
      !sample.has_area_mm2())
    return rows.skip(line);
  rows.add(
      {rows_per_s ? static_cast<double>(sample.frame()) / *rows_per_s : sample.time_s(),
       sample.tension_mn_per_m(), sample.area_mm2(), sample.residual_px(), 1, effects_in(sample),
       warnings_in(sample)},
      {.area_in_mm2 = true,
       .holder_mm =
           sample.has_base_diameter_mm() ? std::optional(sample.base_diameter_mm()) : std::nullopt,
       .sample = &sample,
       .age_s = sample.has_surface_age_s() ? std::optional(sample.surface_age_s()) : std::nullopt},
      line);
}

// A last line that is cut short, as after a crash, is passed over. Any other bad line is an error.
class JsonReader {
 public:
  JsonReader(const TableOptions& options, RowChecker& rows)
      : rows_per_s_(options.rows_per_s), rows_(rows) {
    parsing_.ignore_unknown_fields = true;
  }

  void read(std::string_view text, std::size_t line) {
    if (trimmed(text).empty()) return;
    if (bad_line_ > 0)
      throw UserError("line {}: not an event as 'tensio analyze --format jsonl' writes them",
                      bad_line_);
    if (!google::protobuf::util::JsonStringToMessage({text.data(), text.size()}, &event_, parsing_)
             .ok()) {
      bad_line_ = line;
      return rows_.skip(line);
    }
    add_sample(event_, rows_per_s_, line, rows_);
  }

 private:
  std::optional<double> rows_per_s_;
  RowChecker& rows_;
  google::protobuf::util::JsonParseOptions parsing_;
  v1::Event event_;
  std::size_t bad_line_ = 0;
};

// Runs `work`, and puts the file's name before its errors.
template <typename Work>
auto naming(const std::filesystem::path& path, const Work& work) {
  try {
    return work();
  } catch (const UserError& error) {
    throw error.in_file(path.string());
  }
}

TableSummary read_run(const std::filesystem::path& path, const TableOptions& options,
                      const RowSink& sink) {
  RunReader run(path);
  RowChecker rows(options, sink);
  v1::Event event;
  for (std::size_t line = 1; !stop_requested() && run.next(event); ++line)
    naming(path, [&] { add_sample(event, options.rows_per_s, line, rows); });
  return rows.finish();
}

TableSummary read_sheet(const std::vector<Sheet>& sheets, const TableOptions& options,
                        const RowSink& sink) {
  std::vector<std::string_view> names, readable;
  std::optional<std::pair<const Sheet*, TableLayout>> chosen;
  std::string first_error;
  for (const Sheet& sheet : sheets) {
    names.push_back(sheet.name);
    if (options.sheet ? sheet.name != options.sheet : sheet.lines.empty()) continue;
    try {
      chosen.emplace(
          &sheet,
          find_layout(std::span(sheet.lines).first(std::min(sheet.lines.size(), kSampleLines)),
                      options));
      readable.push_back(sheet.name);
    } catch (const UserError& error) {
      if (first_error.empty())
        first_error = fmt::format("sheet '{}': {}", sheet.name, error.what());
    }
  }
  if (readable.size() > 1)
    throw UserError("several sheets hold such a table ({}); choose with --sheet", listed(readable));
  if (!chosen)
    throw UserError(!first_error.empty()
                        ? first_error
                        : fmt::format("no sheet {}; it has {}",
                                      options.sheet ? "has that name" : "holds anything",
                                      listed(names)));
  RowChecker rows(options, sink);
  if (sheets.size() > 1 && !options.sheet)
    rows.note(fmt::format("the table is on the sheet '{}'", readable[0]));
  CellReader reader(chosen->second, options, rows);
  for (std::size_t line = chosen->second.first_row; line < chosen->first->lines.size(); ++line)
    reader.read(chosen->first->lines[line], line + 1);
  return rows.finish();
}

// Whether the file starts as a zip archive does. Throws UserError for the older .xls.
bool is_workbook(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::array<char, 4> bytes{};
  std::ifstream(path, std::ios::binary).read(bytes.data(), bytes.size());
  const std::string_view start(bytes.data(), bytes.size());
  if (start == "\xd0\xcf\x11\xe0")
    throw UserError("this is an old or encrypted workbook; save it as .xlsx or CSV")
        .in_file(path.string());
  return start == "PK\3\4";
}

}  // namespace

bool holds_events(const std::filesystem::path& path) {
  return is_run_file(path) || path.extension() == ".jsonl";
}

TableSummary read_table(const std::filesystem::path& path, const TableOptions& options,
                        const RowSink& sink) {
  if (is_run_file(path)) return read_run(path, options, sink);
  if (is_workbook(path)) {
    if constexpr (kXlsxReadingPart.is_built)
      return naming(path, [&] { return read_sheet(read_workbook(path), options, sink); });
    throw kXlsxReadingPart.refusal();
  }
  LineReader lines(path);
  std::vector<std::string> sample;
  for (std::size_t bytes = 0; sample.size() < kSampleLines && bytes < kMostSampleBytes;) {
    const auto line = lines.next();
    if (!line) break;
    bytes += sample.emplace_back(*line).size();
  }
  const auto first =
      std::ranges::find_if(sample, [](const std::string& line) { return !trimmed(line).empty(); });
  if (first == sample.end()) throw UserError("the file is empty").in_file(path.string());

  RowChecker rows(options, sink);
  const auto read_all = [&](auto& reader, std::size_t first_row) {
    for (std::size_t line = first_row; line < sample.size(); ++line)
      naming(path, [&] { reader.read(sample[line], line + 1); });
    while (const auto line = stop_requested() ? std::nullopt : lines.next())
      naming(path, [&] { reader.read(*line, lines.number()); });
  };
  if (trimmed(*first) == "[" || trimmed(*first).starts_with("[{")) {
    throw UserError("this is one JSON array; tensio reads JSON Lines, one event on each line")
        .in_file(path.string());
  }
  if (trimmed(*first).starts_with('{')) {
    JsonReader reader(options, rows);
    read_all(reader, 0);
  } else {
    const TableLayout layout = naming(path, [&] { return find_layout(sample, options); });
    CellReader reader(layout, options, rows);
    read_all(reader, layout.first_row);
  }
  return rows.finish();
}

}  // namespace tensio
