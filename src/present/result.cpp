#include "present/result.h"

#include <fmt/format.h>

#include "present/rounding.h"

namespace tensio {

std::string Quantity::value_text() const {
  return uncertainty ? fmt::format("{:.{}f}", value, decimals_for(*uncertainty))
                     : fmt::format(fmt::runtime("{:" + digits + '}'), value);
}

std::string Quantity::uncertainty_text() const {
  return uncertainty > 0 ? fmt::format("± {:.{}f}", *uncertainty, decimals_for(*uncertainty)) : "";
}

std::string Quantity::text() const {
  const std::string numbers = !uncertainty       ? value_text()
                              : may_take_a_power ? with_error_of_any_size(value, *uncertainty)
                                                 : with_error(value, *uncertainty);
  return unit.empty() || unit == "°" ? numbers + unit : numbers + ' ' + unit;
}

Quantity measured(double value, double uncertainty, std::string unit) {
  return {value, uncertainty, std::move(unit)};
}

Quantity stated(double value, std::string digits, std::string unit) {
  return {value, std::nullopt, std::move(unit), std::move(digits)};
}

std::string Entry::text() const { return before + (quantity ? quantity->text() : "") + after; }

Entry& Result::add(std::string label, Quantity quantity, std::string after) {
  return add(std::move(label), "", std::move(quantity), std::move(after));
}

Entry& Result::add(std::string label, std::string before, Quantity quantity, std::string after) {
  return entries.emplace_back(
      Entry{std::move(label), std::move(before), std::move(quantity), std::move(after)});
}

void Result::say(std::string label, std::string words) {
  entries.push_back({std::move(label), std::move(words)});
}

std::string of_which_random(double sd) { return fmt::format(" (of which random {:.2g})", sd); }

}  // namespace tensio
