#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include <fmt/core.h>

namespace tensio {

// "72.41 ± 0.12": the error to two digits, and the value to the same place.
inline std::string with_error(double value, double error) {
  constexpr int kMostDecimals = 7;
  const int decimals =
      error > 0 ? std::clamp(1 - static_cast<int>(std::floor(std::log10(error))), 0, kMostDecimals)
                : 3;
  return fmt::format("{:.{}f} ± {:.{}f}", value, decimals, error, decimals);
}

}  // namespace tensio
