// Hypodermic needles by their Birmingham gauge.
#pragma once

#include <string_view>

namespace tensio {

inline constexpr int kThickestGauge = 10;
inline constexpr int kThinnestGauge = 34;

// Makers keep to a gauge only within about 2 %, either way.
inline constexpr double kGaugeSdShare = 0.01;

// The nominal outer diameter of "18G", "G18" or "18". Throws UserError.
double gauge_diameter_mm(std::string_view gauge);

}  // namespace tensio
