// Constants and one-line arithmetic that every layer needs.
#pragma once

#include <numbers>

namespace tensio {

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kStandardGravityMPerS2 = 9.80665;

constexpr double square(double value) { return value * value; }
constexpr double to_radians(double degrees) { return degrees * kPi / 180; }
constexpr double to_degrees(double radians) { return radians * 180 / kPi; }

}  // namespace tensio
