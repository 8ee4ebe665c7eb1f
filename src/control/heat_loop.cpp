#include "control/heat_loop.h"

#include <algorithm>
#include <cmath>

#include "common/line_sums.h"

namespace tensio {
namespace {

constexpr double kRestS = 15;
constexpr double kPulsePower = 0.25;

// The pulse ends at this rise, and the temperature then goes on to a few times that.
constexpr double kPulseShareOfTheWay = 0.05;
constexpr double kLeastPulseK = 0.5;
constexpr double kMostPulseK = 3;

// A smaller slope at rest may be the sensor's noise.
constexpr double kLeastRestingKPerS = 0.008;

// The temperature has levelled once the last third of the time has added under this share.
constexpr double kLevelShare = 0.05;
constexpr double kMostCoastingPulses = 12;
constexpr double kLeastLagS = 3;

// The loop's times, in lags. Skogestad has 2 and 8, which leave no margin for a pulse that was
// measured roughly.
constexpr double kLoopLags = 2.2;
constexpr double kIntegralLags = 9;
constexpr double kDerivativeLags = 0.3;

}  // namespace

void PulseTest::begin_pulse(double time_s) {
  LineSums rest;
  for (const auto& [when_s, celsius] : readings_) rest.add(when_s - time_s, celsius);
  rest_k_per_s_ = std::abs(rest.slope()) > kLeastRestingKPerS ? rest.slope() : 0;
  rest_c_ = rest_k_per_s_ != 0 ? rest.at_zero() : rest.ys / rest.count;
  readings_ = {{time_s, 0}};
  on_s_ = time_s;
}

void PulseTest::finish_if_level(double time_s) {
  const double pulse_s = *off_s_ - *on_s_;
  const double elapsed_s = time_s - *on_s_;
  const auto time_of = [&](double rise_k) {
    return (*std::ranges::find_if(readings_,
                                  [&](const auto& reading) { return reading[1] >= rise_k; }))[0] -
           *on_s_;
  };
  const double rise_k =
      std::ranges::max(readings_, {}, [](const auto& reading) { return reading[1]; })[1];
  if (time_of((1 - kLevelShare) * rise_k) > 2 * elapsed_s / 3 &&
      elapsed_s < kMostCoastingPulses * pulse_s)
    return;
  const double k_per_s = rise_k / (kPulsePower * pulse_s);
  const double lag_s = std::max(time_of((1 - std::exp(-1)) * rise_k) - pulse_s / 2, kLeastLagS);
  gains_ = {1 / (k_per_s * kLoopLags * lag_s), kIntegralLags * lag_s, kDerivativeLags * lag_s};
}

double PulseTest::update(double time_s, double celsius, double target_c) {
  if (!on_s_) {
    readings_.push_back({time_s, celsius});
    if (time_s < readings_.front()[0] + kRestS) return 0;
    // A furnace that is too hot cools first.
    if (celsius > target_c) {
      readings_.erase(readings_.begin());
      return 0;
    }
    begin_pulse(time_s);
    return kPulsePower;
  }
  const double rise_k = celsius - rest_c_ - rest_k_per_s_ * (time_s - *on_s_);
  // Halfway to each reading, so that one noisy one ends nothing.
  readings_.push_back({time_s, std::lerp(readings_.back()[1], rise_k, 0.5)});
  if (!off_s_ && readings_.back()[1] < std::clamp(kPulseShareOfTheWay * (target_c - rest_c_),
                                                  kLeastPulseK, kMostPulseK))
    return kPulsePower;
  off_s_ = off_s_.value_or(time_s);
  finish_if_level(time_s);
  return 0;
}

double HeatLoop::update(double time_s, double celsius, double target_c) {
  if (!gains_) {
    const double power = test_.update(time_s, celsius, target_c);
    gains_ = test_.gains();
    return power;
  }
  if (!time_s_) {
    smooth_c_ = celsius;
    integral_ = gains_->power_per_k * celsius;
  }
  const double step_s = time_s - time_s_.value_or(time_s);
  time_s_ = time_s;
  const double smoothing_s = std::max(gains_->derivative_s / 3, 1.0);
  const double change_k = (celsius - smooth_c_) * step_s / (smoothing_s + step_s);
  smooth_c_ += change_k;
  slope_k_per_s_ += (change_k - slope_k_per_s_ * step_s) / (smoothing_s + step_s);
  const double feedback = gains_->power_per_k * (smooth_c_ + gains_->derivative_s * slope_k_per_s_);
  // Held within the heater's range, it does not wind up.
  integral_ = std::clamp(
      integral_ + gains_->power_per_k * (target_c - celsius) * step_s / gains_->integral_s,
      feedback, feedback + 1);
  return std::clamp(integral_ - feedback, 0.0, 1.0);
}

}  // namespace tensio
