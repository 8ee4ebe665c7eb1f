#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include <fmt/format.h>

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

// As `with_error`, but it gives "(4.2 ± 0.3)e-10" where that would have many zeros.
inline std::string with_error_of_any_size(double value, double error) {
  const double size = std::max(std::abs(value), error);
  if (!(size > 0 && size < 1e-4) && !(size > 1e6 && std::isfinite(size)))
    return with_error(value, error);
  const double power = std::floor(std::log10(size));
  return fmt::format("({})e{}",
                     with_error(value / std::pow(10, power), error / std::pow(10, power)), power);
}

}  // namespace tensio
