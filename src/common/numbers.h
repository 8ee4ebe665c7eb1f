// Constants and one-line arithmetic that every layer needs.
#pragma once

#include <numbers>

namespace tensio {

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kStandardGravityMPerS2 = 9.80665;

constexpr double square(double value) { return value * value; }
constexpr double to_radians(double degrees) { return degrees * kPi / 180; }
constexpr double to_degrees(double radians) { return radians * 180 / kPi; }

// Student's t over the normal quantile at 97.5 %, by the Cornish-Fisher series: right to 1 % from
// three degrees of freedom.
constexpr double small_sample_factor(double freedom) {
  const double x = freedom > 1 ? 1 / freedom : 1;
  return 1 + x * (1.2104 + x * (1.4401 + x * (1.3040 + x * 0.8110)));
}

}  // namespace tensio
