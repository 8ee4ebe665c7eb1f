// The densities and needle sizes that every command accepts.
#pragma once

namespace tensio {

inline constexpr double kLeastDeltaRhoKgPerM3 = 0.05;
inline constexpr double kMostDensityKgPerM3 = 25000;

inline constexpr double kLeastNeedleMm = 0.005;
inline constexpr double kMostNeedleMm = 50;

}  // namespace tensio
