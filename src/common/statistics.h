// Order statistics for robust estimates.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace tensio {

// The standard deviation of a normal variable over the median of its magnitude.
inline constexpr double kSdPerMedianDeviation = 1.4826;

// Tukey's biweight then keeps 95 % of the efficiency of least squares.
inline constexpr double kBiweightCutoffInSd = 4.685;

// Reorders `values`. Zero for none.
template <typename Number>
Number quantile_in_place(std::span<Number> values, double share) {
  if (values.empty()) return Number{};
  const auto rank = static_cast<std::size_t>(share * static_cast<double>(values.size()));
  const auto place = values.begin() + std::min(rank, values.size() - 1);
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

template <typename Number>
Number median(std::vector<Number> values) {
  return quantile_in_place(std::span<Number>(values), 0.5);
}

// The median of `value_at(i)` over at most `kMost` evenly spread i below `count`, skipping those
// for which it gives nothing. Takes constant time and does not allocate.
template <std::size_t kMost, typename ValueAt>
float sampled_median(std::size_t count, const ValueAt& value_at) {
  std::array<float, kMost> values;
  std::size_t taken = 0;
  const std::size_t stride = (count + kMost - 1) / kMost;
  for (std::size_t i = stride / 2; i < count; i += stride) {
    if (const std::optional<float> value = value_at(i)) values[taken++] = *value;
  }
  constexpr std::size_t kMostCounted = 64;
  if constexpr (kMost > kMostCounted)
    return quantile_in_place(std::span(values.data(), taken), 0.5);
  // Counting has no branches to mispredict, and for so few is several times as quick as selecting.
  std::fill(values.begin() + taken, values.end(), INFINITY);
  std::array<int, kMost> below{};
  for (std::size_t i = 0; i < taken; ++i) {
    for (std::size_t k = 0; k < kMost; ++k) below[k] += static_cast<int>(values[i] < values[k]);
  }
  float middle = taken > 0 ? -INFINITY : 0;
  for (std::size_t k = 0; k < taken; ++k)
    middle =
        std::max(middle, 2 * static_cast<std::size_t>(below[k]) <= taken ? values[k] : -INFINITY);
  return middle;
}

}  // namespace tensio
