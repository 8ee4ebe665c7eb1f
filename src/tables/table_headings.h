// What a column's heading says: which quantity it holds, and in what unit.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace tensio {

enum ColumnRole { kTime, kTension, kArea, kConcentration, kQuantities };
inline constexpr std::array<std::string_view, kQuantities> kQuantityNames = {
    "time", "tension", "area", "concentration"};

struct Heading {
  std::string name;  // in lower case, with single blanks between words
  std::string unit;  // as written; empty if there is none
};

// "IFT [mN/m]", "Time (min)", "t / s", "area_mm2".
Heading read_heading(std::string_view text);

// The factor to seconds, mN/m, mm^2 or mmol/L. Nothing if it is not a unit of that quantity.
std::optional<double> unit_factor(ColumnRole quantity, std::string_view unit);

// Whether the text is a unit of time, of tension or of area.
bool is_any_unit(std::string_view text);

// 0 if the heading cannot be of that quantity; the more the surer.
int likelihood(ColumnRole quantity, const Heading& heading);

// The factor to g/L, if it is a concentration by mass.
std::optional<double> mass_unit_factor(std::string_view unit);

// A surface pressure, which is the solvent's tension less the film's.
bool is_a_pressure(const Heading& heading);

// The function that a heading says its column has been put through.
enum class Transform { kNone, kNaturalLog, kSomeLog, kChange };
Transform transform_in(const Heading& heading);

// "Mean", "Total" and the like, which mark a row that is no reading.
bool is_summary_label(std::string_view cell);

}  // namespace tensio
