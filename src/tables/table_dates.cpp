#include "tables/table_dates.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <vector>

#include "common/text.h"
#include "tables/table_cells.h"

namespace tensio {
namespace {

std::optional<long> day_number(double year, double month, double day) {
  if (!(year <= 9999 && month <= 12 && day <= 31)) return std::nullopt;
  const auto date = std::chrono::year(static_cast<int>(year < 100 ? 2000 + year : year)) / static_cast<int>(month) / static_cast<int>(day);
  return date.ok() ? std::optional<long>(std::chrono::sys_days(date).time_since_epoch().count()) : std::nullopt;
}

}  // namespace

std::optional<long> DayCounter::days_at(std::string_view cell) {
  const std::string_view date = cell.substr(0, cell.find_first_not_of("0123456789-/."));
  if (!is_date(date)) return std::nullopt;
  if (date == last_date_) return days_;
  const char mark = date[date.find_first_of("-/.")];
  std::vector<double> parts;
  for (const std::string_view part : split(date, mark)) parts.push_back(to_number(part).value_or(NAN));
  if (parts.size() != 3) return std::nullopt;
  const std::array<std::optional<long>, 3> days = {
      parts[0] > 31 || mark == '-' ? day_number(parts[0], parts[1], parts[2]) : std::nullopt, day_number(parts[2], parts[1], parts[0]),
      mark == '.' ? std::nullopt : day_number(parts[2], parts[0], parts[1])};
  std::vector<long> gaps;
  for (std::size_t order = 0; order < days.size(); ++order) {
    if (days[order] && last_days_[order]) gaps.push_back(*days[order] - *last_days_[order]);
  }
  if (gaps.empty() && (!last_date_.empty() || days == decltype(days){})) return std::nullopt;
  if (!gaps.empty()) {
    // Time goes forward, and by as little as it can.
    const long gap = std::ranges::min(gaps, {}, [](long one) { return std::pair(one < 0, std::abs(one)); });
    has_guessed_ |= std::ranges::any_of(gaps, [&](long other) { return other > gap; });
    days_ += gap;
  }
  last_date_ = date;
  last_days_ = days;
  return days_;
}

}  // namespace tensio
