#include "tables/table_cells.h"

#include <algorithm>
#include <string>

#include <glib.h>

#include "common/text.h"
#include "tables/table_headings.h"

namespace tensio {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kBlanks = " \t";

// Between blanks, "2026-01-31 14:05:09 PM" is still one cell.
bool continues(std::string_view before, std::string_view cell) {
  return (is_date(before) && cell.find(':') != std::string_view::npos) ||
         ((cell == "AM" || cell == "PM") && before.find(':') != std::string_view::npos);
}

// The cell with plain digits, blanks and signs, and without what spreadsheets add to keep a cell as
// text.
std::string plain(std::string_view cell) {
  g_autofree gchar* normal =
      g_utf8_normalize(cell.data(), static_cast<gssize>(cell.size()), G_NORMALIZE_NFKC);
  std::string text = normal != nullptr ? normal : "";
  for (const auto& [from, to] : {std::pair<std::string_view, std::string_view>{"\u2019", "'"},
                                 {"\u2212", "-"},
                                 {"\u2013", "-"},
                                 {"\u200b", ""},
                                 {"\ufeff", ""}}) {
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from))
      text.replace(at, from.size(), to);
  }
  std::string_view rest = trimmed(text);
  if (rest.starts_with("=\"") && rest.ends_with('"') && rest.size() > 2)
    rest = rest.substr(2, rest.size() - 3);
  if (rest.starts_with('\'')) rest.remove_prefix(1);
  return std::string(rest);
}

// Takes `mark` out if it stands between groups of three digits, and nowhere else.
bool ungroup(std::string& text, char mark) {
  const std::size_t start = text.find_first_of(kDigits);
  std::size_t at = text.find(mark);
  if (at == std::string::npos || start > at || at - start > 3 || text[start] == '0' ||
      text.find_first_not_of(kDigits, start) != at)
    return false;
  while (at < text.size() && text[at] == mark) {
    const std::size_t end = std::min(text.find_first_not_of(kDigits, at + 1), text.size());
    if (end != at + 4) return false;
    at = end;
  }
  if (text.find(mark, at) != std::string::npos) return false;
  std::erase(text, mark);
  return true;
}

}  // namespace

bool is_date(std::string_view cell) {
  return cell.find_first_not_of("0123456789-/.") == std::string_view::npos &&
         std::ranges::count_if(
             cell, [](char letter) { return kDigits.find(letter) == std::string_view::npos; }) ==
             2 &&
         cell.size() >= 6 && kDigits.find(cell.front()) != std::string_view::npos;
}

bool split_cells(std::string_view line, char separator, Cells& cells) {
  cells.clear();
  const bool blanks = separator == ' ';
  const std::string_view separators = blanks ? kBlanks : std::string_view(&separator, 1);
  if (blanks) line = trimmed(line);
  for (std::size_t start = 0;;) {
    while (start < line.size() && (line[start] == ' ' || (blanks && line[start] == '\t'))) ++start;
    std::size_t end = start;
    const bool quoted = start < line.size() && line[start] == '"';
    while (quoted && end < line.size() && line[end] == '"') {
      end = line.find('"', end + 1);
      if (end++ == std::string_view::npos) return false;
    }
    end = std::min(blanks ? line.find_first_of(separators, end) : line.find(separator, end),
                   line.size());
    std::string_view cell = trimmed(line.substr(start, end - start));
    if (quoted && cell.size() > 1 && cell.ends_with('"'))
      cell = trimmed(cell.substr(1, cell.size() - 2));
    if (blanks && !cells.empty() && continues(cells.back(), cell)) {
      cells.back() = {cells.back().data(), cell.data() + cell.size()};
    } else {
      cells.push_back(cell);
    }
    if (end == line.size()) return true;
    start = end + 1;
  }
}

std::optional<double> cell_number(std::string_view cell, char decimal) {
  if (cell.empty()) return std::nullopt;
  if (decimal == '.') {
    if (const auto value = to_number(cell)) return value;
  }
  const bool bare = cell.find_first_not_of("0123456789,.-") == std::string_view::npos;
  std::string text = bare ? std::string(cell) : plain(cell);
  if (text.ends_with(',')) return std::nullopt;
  for (const char mark : {decimal == '.' ? ',' : '.', ' ', '\''}) {
    if (ungroup(text, mark)) break;
  }
  std::ranges::replace(text, ',', '.');
  std::ranges::replace(text, 'D', 'e');  // Fortran's exponent
  return to_number(text);
}

std::pair<std::string_view, std::string_view> split_off_unit(std::string_view cell) {
  std::size_t end = cell.find_first_not_of("0123456789.,+- ");
  if (end != std::string_view::npos && (cell[end] == 'e' || cell[end] == 'E'))
    end = cell.find_first_not_of("0123456789+- ", end + 1);
  if (end == std::string_view::npos || end == 0) return {cell, ""};
  const std::string_view unit = cell.substr(end);
  // A molar unit needs its capital M, since "mm" is a length.
  const bool is_molar =
      (unit.ends_with('M') || unit.size() > 3) && unit_factor(kConcentration, unit);
  return is_any_unit(unit) || is_molar ? std::pair{trimmed(cell.substr(0, end)), unit}
                                       : std::pair{cell, std::string_view()};
}

char decimal_mark_of(std::string_view cell) {
  const std::optional<double> with_point = cell_number(cell, '.');
  const std::optional<double> with_comma = cell_number(cell, ',');
  const std::size_t last = cell.find_last_of(".,");
  if (last == std::string_view::npos || (with_point && with_comma && with_point != with_comma))
    return 0;
  if (with_point && with_comma) return cell[last];
  return with_point ? '.' : with_comma ? ',' : 0;
}

bool is_ambiguous_number(std::string_view cell) {
  const std::optional<double> with_point = cell_number(cell, '.');
  const std::optional<double> with_comma = cell_number(cell, ',');
  return with_point && with_comma && with_point != with_comma;
}

std::optional<ClockTime> cell_clock_time(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  if (colon == std::string_view::npos || colon == 0) return std::nullopt;
  const std::size_t start = cell.find_last_not_of(kDigits, colon - 1) + 1;  // npos + 1 is 0
  const std::size_t end = std::min(cell.find_first_not_of("0123456789:.,", colon), cell.size());
  const std::vector<std::string_view> parts = split(cell.substr(start, end - start), ':');
  if (parts.size() > 3) return std::nullopt;
  ClockTime time{.two_parts =
                     parts.size() == 2 && parts[1].find_first_of(".,") == std::string_view::npos};
  for (const std::string_view part : parts) {
    std::string digits(part);
    std::ranges::replace(digits, ',', '.');
    const std::optional<double> value = to_number(digits);
    if (!value) return std::nullopt;
    time.seconds = 60 * time.seconds + *value;
  }

  constexpr double kHourS = 3600;
  const std::string rest = lower_case(plain(cell.substr(end)));
  if (rest.starts_with('a') || rest.starts_with('p')) {
    if (time.seconds >= 12 * kHourS) time.seconds -= 12 * kHourS;
    if (rest.starts_with('p')) time.seconds += 12 * kHourS;
  } else if (rest.size() >= 3 && (rest[0] == '+' || rest[0] == '-')) {
    const double offset_s =
        kHourS * to_number(rest.substr(1, 2)).value_or(0) +
        (rest.size() > 3 ? 60 * to_number(rest.substr(rest.size() - 2)).value_or(0) : 0);
    time.seconds -= rest[0] == '+' ? offset_s : -offset_s;
  }
  return time;
}

}  // namespace tensio
