// What a column's heading says: which quantity it holds, and in what unit.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace tensio {

enum Quantity { kTime, kTension, kArea, kQuantities };
inline constexpr std::array<std::string_view, kQuantities> kQuantityNames = {"time", "tension",
                                                                             "area"};

struct Heading {
  std::string name;  // in lower case, with single blanks between words
  std::string unit;  // as written; empty if there is none
};

// "IFT [mN/m]", "Time (min)", "t / s", "area_mm2".
Heading read_heading(std::string_view text);

// The factor to seconds, mN/m or mm^2. Nothing if it is not a unit of that quantity.
std::optional<double> unit_factor(Quantity quantity, std::string_view unit);

// Whether it is a unit of time, of tension or of area.
bool is_any_unit(std::string_view text);

// 0 if the heading cannot be of that quantity; the more the surer.
int likelihood(Quantity quantity, const Heading& heading);

// "Mean", "Total" and the like, which mark a row that is no reading.
bool is_summary_label(std::string_view cell);

}  // namespace tensio
