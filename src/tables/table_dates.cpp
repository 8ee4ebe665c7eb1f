#include "tables/table_dates.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text.h"
#include "tables/table_cells.h"

namespace tensio {
namespace {

std::optional<long> day_number(double year, double month, double day) {
  if (!(year <= 9999 && month <= 12 && day <= 31)) return std::nullopt;
  const auto date = std::chrono::year(static_cast<int>(year < 100 ? 2000 + year : year)) /
                    static_cast<int>(month) / static_cast<int>(day);
  return date.ok() ? std::optional<long>(std::chrono::sys_days(date).time_since_epoch().count())
                   : std::nullopt;
}

// Reads a date such as "3 Mar 2025", "March 3, 2025" or "03-Mar-25", or a spreadsheet's count of
// days.
std::optional<long> day_in_words(std::string_view date) {
  if (const std::optional<double> days = to_number(date))
    return days > 2e4 && days < 8e4 ? std::optional(static_cast<long>(*days)) : std::nullopt;
  constexpr std::array<std::string_view, 12> kMonths = {"jan", "feb", "mar", "apr", "may", "jun",
                                                        "jul", "aug", "sep", "oct", "nov", "dec"};
  std::string text = lower_case(date);
  const auto* month = std::ranges::find_if(
      kMonths, [&](std::string_view name) { return text.find(name) != std::string::npos; });
  std::ranges::replace_if(
      text, [](char letter) { return letter < '0' || letter > '9'; }, ' ');
  std::vector<double> numbers;
  for (const std::string_view word : split(text, ' ')) {
    if (!word.empty()) numbers.push_back(to_number(word).value_or(NAN));
  }
  if (month == kMonths.end() || numbers.size() != 2) return std::nullopt;
  if (numbers[0] > 31) std::swap(numbers[0], numbers[1]);
  return day_number(numbers[1], static_cast<double>(month - kMonths.begin() + 1), numbers[0]);
}

// Read as y-m-d, d-m-y and m-d-y.
std::array<std::optional<long>, 3> days_in(std::string_view date) {
  if (!is_date(date)) return {day_in_words(date)};
  const char mark = date[date.find_first_of("-/.")];
  std::vector<double> parts;
  for (const std::string_view part : split(date, mark))
    parts.push_back(to_number(part).value_or(NAN));
  if (parts.size() != 3) return {};
  return {parts[0] > 31 || mark == '-' ? day_number(parts[0], parts[1], parts[2]) : std::nullopt,
          day_number(parts[2], parts[1], parts[0]),
          mark == '.' ? std::nullopt : day_number(parts[2], parts[0], parts[1])};
}

}  // namespace

std::optional<long> DayCounter::days_at(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  std::string_view date = colon == std::string_view::npos
                              ? cell
                              : cell.substr(0, cell.find_last_not_of("0123456789:", colon) + 1);
  date = date.substr(0, date.find_last_not_of("T ,_") + 1);
  if (date.empty()) return std::nullopt;
  if (date == last_date_) return days_;
  const std::array<std::optional<long>, 3> days = days_in(date);
  std::vector<long> gaps;
  for (std::size_t order = 0; order < days.size(); ++order) {
    if (days[order] && last_days_[order]) gaps.push_back(*days[order] - *last_days_[order]);
  }
  if (gaps.empty() && !last_date_.empty())
    throw UserError("the days from '{}' to '{}' cannot be counted; write dates as in 2026-01-31",
                    last_date_, date);
  if (!gaps.empty()) {
    // Time goes forward, and by as little as it can.
    const long gap =
        std::ranges::min(gaps, {}, [](long one) { return std::pair(one < 0, std::abs(one)); });
    has_guessed_ |= std::ranges::any_of(gaps, [&](long other) { return other > gap; });
    days_ += gap;
  }
  last_date_ = date;
  last_days_ = days;
  return days_;
}

}  // namespace tensio
