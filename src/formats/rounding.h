#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include <fmt/core.h>

namespace tensio {

// The places after the point that give an error two digits.
inline int decimals_for(double error) {
  constexpr int kMostDecimals = 7;
  return error > 0 ? std::clamp(1 - static_cast<int>(std::floor(std::log10(std::min(error, 1e9)))),
                                0, kMostDecimals)
                   : 3;
}

// "72.41 ± 0.12": the error to two digits, and the value to the same place.
inline std::string with_error(double value, double error) {
  const int decimals = decimals_for(error);
  return fmt::format("{:.{}f} ± {:.{}f}", value, decimals, error, decimals);
}

}  // namespace tensio
