// Whether stated standard errors are the real ones, as far as the number of trials can show.
#pragma once

#include <cmath>

#include <gtest/gtest.h>

#include "rheology/series/modulus.h"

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

  // Exact errors miss either limit in one set of trials in a thousand. `by_design` is the factor by
  // which an error is meant to be wide, since it covers something that the trials do not do.
  [[nodiscard]] testing::AssertionResult holds(double by_design = 1) const {
    const double width = std::sqrt(squared_sds_ / squared_errors_);
    return testing::AssertionResult(count_ > 0 && held_ >= fewest_held() &&
                                    width < by_design * widest())
           << held_ << " of " << count_ << " hold (at least " << fewest_held()
           << " have to), with errors " << width << " times the real ones (at most "
           << by_design * widest() << ")";
  }

 private:
  static constexpr double kChance = 1e-3;
  static constexpr double kChanceInSd = 3.09;

  // From the binomial distribution of the misses, of which each trial has a chance of 5 %.
  [[nodiscard]] int fewest_held() const {
    int misses = 0;
    double chance = std::pow(0.95, count_);
    for (double beyond = 1 - chance; beyond > kChance; beyond -= chance) {
      chance *= (count_ - misses) / (19.0 * (misses + 1));
      ++misses;
    }
    return count_ - misses;
  }

  // From the lower quantile of chi-squared, by Wilson and Hilferty's cube root.
  [[nodiscard]] double widest() const {
    const double variance = 2.0 / (9 * count_);
    return std::pow(1 - variance - kChanceInSd * std::sqrt(variance), -1.5);
  }

  int count_ = 0;
  int held_ = 0;
  double squared_errors_ = 0;
  double squared_sds_ = 0;
};

}  // namespace tensio::test
