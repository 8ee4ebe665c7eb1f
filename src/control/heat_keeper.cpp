#include "control/heat_keeper.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/line_sums.h"
#include "common/numbers.h"

namespace tensio {
namespace {

// Further below the target than this, the temperature has to rise within the patience: by a kelvin,
// or near the target by this share of what is left.
constexpr double kWantingHeatK = 2;
constexpr double kProgressK = 1;
constexpr double kProgressShare = 0.05;
constexpr double kFullPower = 0.99;

// A sensor whose reading keeps all its digits while the power rises by this much is stuck.
constexpr double kTellingPower = 0.05;

// A steady temperature stays so up to this many times its bounds, or noise would make the state
// flicker.
constexpr double kSteadyLeeway = 2;

// Under its sensor's range a heater gets this power, and so much longer than its patience that it
// gets no more heat than when its sensor has fallen out. It goes on until it is this far inside the
// range, where it stays while the loop pauses to learn its gains. That needs an even drift, so it
// first coasts until it has fallen by the last of these.
constexpr double kBlindPower = 0.25;
constexpr double kInsideTheRangeK = 50;
constexpr double kPastThePeakK = 8;

}  // namespace

void HeatKeeper::aim(double celsius, const Steadiness& steadiness) {
  steadiness_ = steadiness;
  if (state_.target_c != celsius) last_progress_.reset();
  state_.target_c = celsius;
  state_.is_steady = false;
  state_.fault.reset();
}

void HeatKeeper::switch_off(const std::optional<Diagnostic>& cause) {
  if (cause) notify_({Notice::kHeatOff, cause->text()});
  if (state_.target_c) window_.clear();
  state_ = {.celsius = state_.celsius, .fault = cause};
  last_progress_.reset();
  last_change_.reset();
  blind_since_s_.reset();
  coasting_peak_c_.reset();
  if (!loop_) return;
  loop_->rest();
  state_.power = 0;
}

void HeatKeeper::lose_reading() {
  state_.celsius.reset();
  state_.drift_k_per_min.reset();
  state_.is_steady = false;
  window_.clear();
}

void HeatKeeper::judge_steadiness() {
  const double from_s = window_.back().time_s - steadiness_.window_s;
  while (window_.size() > 2 && window_[1].time_s <= from_s) window_.pop_front();
  LineSums drift;
  double squared_misses = 0;
  for (const Reading& reading : window_) {
    drift.add(reading.time_s - from_s, reading.celsius);
    squared_misses += square(reading.control_c - state_.target_c.value_or(reading.control_c));
  }
  if (drift.spread() > 0) state_.drift_k_per_min = 60 * drift.slope();
  const double leeway = state_.is_steady ? kSteadyLeeway : 1;
  state_.is_steady = window_.front().time_s <= from_s &&
                     std::sqrt(squared_misses / drift.count) < leeway * steadiness_.within_k &&
                     std::abs(60 * drift.slope()) < leeway * steadiness_.drift_k_per_min;
}

std::optional<Diagnostic> HeatKeeper::check_effect() {
  const Reading& now = window_.back();
  const double wanting_k = *state_.target_c - now.control_c;
  // While a loop is learning its gains it pauses, and the temperature may fall.
  const bool is_pausing = loop_ && !loop_->gains() && now.power == 0;
  const bool is_pushing = !is_pausing && (wanting_k > kWantingHeatK || now.power > kFullPower ||
                                          (loop_ && !loop_->gains()));
  if (!is_pushing || !last_progress_ ||
      now.control_c > last_progress_->control_c +
                          std::min(kProgressK, kProgressShare * std::max(wanting_k, kWantingHeatK)))
    last_progress_ = now;
  // The furnace may have been cooling, and the rise counts from where that ended.
  last_progress_->control_c = std::min(last_progress_->control_c, now.control_c);
  if (!last_change_ || now.control_c != last_change_->control_c) last_change_ = now;
  const bool is_stuck = now.power > last_change_->power + kTellingPower;
  const double waited_s =
      now.time_s - std::min(last_progress_->time_s, is_stuck ? last_change_->time_s : INFINITY);
  if (waited_s < limits_.patience_s) return std::nullopt;
  return Diagnostic(StopCause::kNoEffect, now.control_c, waited_s);
}

std::optional<Diagnostic> HeatKeeper::heat_blind(double time_s, double least_c) {
  lose_reading();
  if (!state_.target_c || !loop_) return std::nullopt;
  loop_->rest();
  last_progress_.reset();
  state_.power = kBlindPower;
  warm_enough_c_ = std::min(least_c + kInsideTheRangeK, *state_.target_c);
  coasting_peak_c_.reset();
  blind_since_s_ = blind_since_s_.value_or(time_s);
  if (time_s - *blind_since_s_ < limits_.patience_s / kBlindPower) return std::nullopt;
  return Diagnostic(StopCause::kStillUnderRange, least_c, time_s - *blind_since_s_);
}

bool HeatKeeper::is_warming_up(double celsius) {
  if (blind_since_s_ && celsius >= warm_enough_c_) {
    blind_since_s_.reset();
    state_.power = 0;
    if (!loop_->gains()) coasting_peak_c_ = celsius;
  }
  if (coasting_peak_c_) coasting_peak_c_ = std::max(*coasting_peak_c_, celsius);
  if (coasting_peak_c_ > celsius + kPastThePeakK) coasting_peak_c_.reset();
  return blind_since_s_ || coasting_peak_c_;
}

std::optional<Diagnostic> HeatKeeper::update(double time_s, const ThermostatReading& reading) {
  const std::optional<double>& celsius = reading.celsius;
  if (!celsius) {
    lose_reading();
    return state_.target_c ? std::optional<Diagnostic>(StopCause::kSensorOpen) : std::nullopt;
  }
  if (reading.is_under_range) return heat_blind(time_s, *celsius);
  state_.celsius = celsius;
  window_.push_back(
      {time_s, *celsius, reading.control_c.value_or(*celsius), state_.power.value_or(0)});
  judge_steadiness();
  const double hottest_c = std::max(*celsius, reading.bath_c.value_or(*celsius));
  const bool is_too_hot = hottest_c > limits_.most_c;
  // Heat that somebody else has switched on is news too, though not every device can report it.
  const bool is_news =
      is_too_hot && (state_.target_c || !was_too_hot_ || reading.is_on.value_or(false));
  was_too_hot_ = is_too_hot || (was_too_hot_ && hottest_c > limits_.most_c - kProgressK);
  if (is_news) return Diagnostic(StopCause::kTooHot, hottest_c, limits_.most_c);
  if (!state_.target_c) return std::nullopt;
  if (loop_ && !is_warming_up(*celsius)) {
    const bool knew_its_gains = loop_->gains().has_value();
    state_.power = loop_->update(time_s, *celsius, *state_.target_c);
    if (const std::optional<HeatGains>& gains = loop_->gains(); gains && !knew_its_gains)
      notify_({Notice::kHeaterLearnt, gains->power_per_k, gains->integral_s, gains->derivative_s});
  }
  return check_effect();
}

}  // namespace tensio
