// How often intervals of 1.96 errors hold the truth, and how wide they are.
#pragma once

#include <cmath>

#include <gtest/gtest.h>

#include "rheology/modulus.h"

namespace tensio::test {

class Coverage {
 public:
  void add(double value, double sd, double truth) {
    ++count_;
    held_ += std::abs(value - truth) <= 1.96 * sd ? 1 : 0;
    squared_errors_ += (value - truth) * (value - truth);
    squared_sds_ += sd * sd;
  }
  void add(const Estimate& estimate, double truth) { add(estimate.value, estimate.sd, truth); }

  // `widest` is the most that the stated errors may be of the real ones (rms).
  [[nodiscard]] testing::AssertionResult holds(double widest = 1.7) const {
    const double width = std::sqrt(squared_sds_ / squared_errors_);
    return testing::AssertionResult(held_ >= 0.88 * count_ && width < widest)
           << held_ << " of " << count_ << " hold, with errors " << width << " times the real ones";
  }

 private:
  int count_ = 0;
  int held_ = 0;
  double squared_errors_ = 0;
  double squared_sds_ = 0;
};

}  // namespace tensio::test
