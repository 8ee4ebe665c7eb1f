// The densities, needle sizes, temperatures and viscosities that every command accepts.
#pragma once

#include <optional>

#include "common/option.h"

namespace tensio {

inline constexpr double kLeastDeltaRhoKgPerM3 = 0.05;
inline constexpr double kMostDensityKgPerM3 = 25000;

inline constexpr double kLeastNeedleMm = 0.005;
inline constexpr double kMostNeedleMm = 50;

inline constexpr double kColdestC = -273.15;
inline constexpr double kHottestC = 4000;

inline Option viscosity_option(std::optional<double>& viscosity_mpa_s) {
  return {"viscosity",
          "MPA_S",
          "Difference between the two phases' viscosities, to warn of drag",
          number_into(viscosity_mpa_s, 0, 1e9).in("mPa s"),
          {"viscosity difference Δη", Section::kFurther}};
}

}  // namespace tensio
