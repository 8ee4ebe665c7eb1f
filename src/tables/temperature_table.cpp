#include "tables/temperature_table.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>
#include <glib.h>

#include "common/errors.h"
#include "common/text.h"
#include "tables/table_cells.h"
#include "tables/table_headings.h"

namespace tensio {
namespace {

constexpr std::size_t kMostLinesBeforeTheHeadings = 50;

double checked_celsius(double celsius) {
  if (celsius < kColdestC || celsius > kHottestC)
    throw UserError("{:g} °C is not from {} to {}", celsius, kColdestC, kHottestC);
  return celsius;
}

std::string file_name_of(std::string_view path) {
  return std::string(path.substr(path.find_last_of("/\\") + 1));
}

bool matches(const char* pattern, std::string_view text) {
  return g_regex_match_simple(pattern, std::string(text).c_str(), G_REGEX_CASELESS,
                              G_REGEX_MATCH_DEFAULT) != 0;
}

struct Columns {
  char separator = ',';
  std::size_t key = 0;
  std::size_t temperature = 0;
  Cells headings;
};

constexpr const char* kTemperatureHeading = R"((^|[ _])(temp|t\W*(°|deg|[ckf]\W*$)|t_[ckf]$))";
constexpr std::array<const char*, 3> kKeyHeadings = {"^(file|picture|image|source|name)", "^frame",
                                                     R"(^(time|t\W*(m?s|min|h)\W*$|t_s$))"};

std::optional<Columns> columns_in(std::string_view line, std::size_t& key_kind) {
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    Columns columns{.separator = separator};
    split_cells(line, separator, columns.headings);
    const auto find = [&](const char* pattern) {
      return static_cast<std::size_t>(
          std::ranges::find_if(columns.headings,
                               [&](std::string_view cell) { return matches(pattern, cell); }) -
          columns.headings.begin());
    };
    columns.temperature = find(kTemperatureHeading);
    for (key_kind = 0; key_kind < kKeyHeadings.size(); ++key_kind) {
      columns.key = find(kKeyHeadings[key_kind]);
      if (std::max(columns.key, columns.temperature) >= columns.headings.size() ||
          columns.key == columns.temperature)
        continue;
      if (std::ranges::count_if(columns.headings, [](std::string_view cell) {
            return matches(kTemperatureHeading, cell);
          }) > 1)
        throw UserError("several columns are temperatures; keep one");
      return columns;
    }
  }
  return std::nullopt;
}

}  // namespace

double temperature_in_name(const std::string& path) {
  // A dash is a minus only where it cannot be a separator.
  static GRegex* const pattern = g_regex_new(
      R"((?:(?<![[:alnum:]])-)?(?<![\d.,])\d+(?:[.,]\d+)?(?= ?(?:°|deg)?([CK])(?![[:alpha:]])))",
      G_REGEX_DEFAULT, G_REGEX_MATCH_DEFAULT, nullptr);
  const std::string name = file_name_of(path);
  g_autoptr(GMatchInfo) match = nullptr;
  if (g_regex_match(pattern, name.c_str(), G_REGEX_MATCH_DEFAULT, &match) == 0)
    throw UserError("its name has no temperature, such as 350C or 623K").in_file(path);
  g_autofree gchar* number = g_match_info_fetch(match, 0);
  g_autofree gchar* unit = g_match_info_fetch(match, 1);
  if (g_match_info_next(match, nullptr) != 0)
    throw UserError("its name has two temperatures").in_file(path);
  try {
    return checked_celsius(parse_number(g_strdelimit(number, ",", '.'), -1e9, 1e9) +
                           (*unit == 'K' ? kColdestC : 0));
  } catch (const UserError& error) {
    throw error.in_file(path);
  }
}

TemperatureTable::TemperatureTable(std::string_view text, const std::string& file_name) {
  std::optional<Columns> columns;
  Cells cells;
  std::size_t number = 0;
  bool has_units = false;
  try {
    for (std::string_view rest = text;
         !rest.empty() && (columns || number < kMostLinesBeforeTheHeadings);) {
      const std::string_view line = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(line.size() + 1, rest.size()));
      ++number;
      if (!columns) {
        std::size_t key_kind = 0;
        columns = columns_in(line, key_kind);
        if (columns) key_ = static_cast<Key>(key_kind);
        continue;
      }
      split_cells(line, columns->separator, cells);
      cells.resize(std::max(cells.size(), columns->headings.size()));
      if (line.starts_with('#') || cells[columns->temperature].empty()) continue;
      if (!std::exchange(has_units, true)) {
        const bool are_units =
            cells[columns->temperature].find_first_of("0123456789") == std::string_view::npos &&
            cells[columns->temperature].find_first_of("CKFckf") != std::string_view::npos;
        const auto heading = [&](std::size_t i) {
          return are_units && !cells[i].empty()
                     ? fmt::format("{} [{}]", columns->headings[i],
                                   cells[i].substr(cells[i].find_first_of("[(") + 1,
                                                   cells[i].find_first_of("])") -
                                                       cells[i].find_first_of("[(") - 1))
                     : std::string(columns->headings[i]);
        };
        take_units(heading(columns->key), heading(columns->temperature));
        if (are_units) continue;
      }
      add_row(cells[columns->key], cells[columns->temperature]);
    }
  } catch (const UserError& error) {
    throw error.in_file(file_name, number);
  }
  if (by_file_.empty() && by_number_.empty()) {
    throw UserError("it needs rows under the headings temperature_c and file, frame or time_s")
        .in_file(file_name);
  }
}

void TemperatureTable::take_units(const std::string& key, const std::string& temperature) {
  const auto is_in = [&](const char* unit) {
    return matches(fmt::format(R"((\b|_|deg)({})\W*$)", unit).c_str(), temperature);
  };
  if (is_in("f|fahrenheit")) {
    kelvins_per_unit_ = 5.0 / 9;
    zero_c_ = -32 * kelvins_per_unit_;
  } else if (is_in("k|kelvin")) {
    zero_c_ = kColdestC;
  } else if (!is_in("c|celsius")) {
    throw UserError("'{}' needs its unit, as in temperature_c or temperature_k", temperature);
  }
  if (key_ != Key::kTime) return;
  const auto factor = unit_factor(kTime, read_heading(key).unit);
  if (!factor) throw UserError("the time needs its unit, as in time_s");
  seconds_per_unit_ = *factor;
}

void TemperatureTable::add_row(std::string_view key, std::string_view temperature) {
  const auto number_in = [](std::string_view cell) {
    // With a point a number is taken as programs write it. With a comma, it could be either.
    if (is_ambiguous_number(cell) && cell.find(',') != std::string_view::npos)
      throw UserError("'{}' could be read two ways; write it with a decimal point and no grouping",
                      cell);
    const auto value = cell_number(cell, decimal_mark_of(cell) == ',' ? ',' : '.');
    if (!value) throw UserError("'{}' is not a number", cell);
    return *value;
  };
  const double celsius = checked_celsius(kelvins_per_unit_ * number_in(temperature) + zero_c_);
  const double kept =
      key_ == Key::kFile
          ? by_file_.try_emplace(file_name_of(key), celsius).first->second
          : by_number_.try_emplace(seconds_per_unit_ * number_in(key), celsius).first->second;
  if (kept != celsius) throw UserError("'{}' has two temperatures", key);
}

std::optional<double> TemperatureTable::celsius_of(const Frame& frame) const {
  if (key_ == Key::kFile) {
    const std::string name = file_name_of(frame.source);
    auto found = by_file_.find(name);
    if (found == by_file_.end()) found = by_file_.find(name.substr(0, name.rfind('.')));
    return found != by_file_.end() ? std::optional(found->second) : std::nullopt;
  }
  const double place =
      key_ == Key::kFrame ? static_cast<double>(frame.index) : frame.time_s.value_or(INFINITY);
  const auto after = by_number_.lower_bound(place);
  if (after == by_number_.end() || (after == by_number_.begin() && after->first > place))
    return std::nullopt;
  if (after->first == place) return after->second;
  const auto before = std::prev(after);
  return std::lerp(before->second, after->second,
                   (place - before->first) / (after->first - before->first));
}

}  // namespace tensio
