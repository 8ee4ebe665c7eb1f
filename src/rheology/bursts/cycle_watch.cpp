#include "rheology/bursts/cycle_watch.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

// A cycle is fitted again if a change of its slope moves it by this share of the amplitude.
constexpr double kLeastRefitShare = 1e-3;

// Steps of a sweep that are at least this large are told apart: 4 % in frequency, 6 % in amplitude.
constexpr double kLeastOddSlipRad = to_radians(13);
constexpr double kLeastOddGrowth = 0.05;
constexpr double kOddInSd = 3.5;

// The unevenness that is expected of a pump before it has shown its own.
constexpr double kFirstSlipRad = to_radians(14);
constexpr double kFirstGrowth = 0.03;

// Changes past these limits always end a burst: a rest, a jump of frequency, a refill.
constexpr double kGrossSlipRad = to_radians(100);
constexpr double kGrossGrowth = 0.4;
constexpr double kGrossLevelJump = 0.7;  // in amplitudes

constexpr double kWidestGapCycles = 0.4;
constexpr double kPointsACycle = 128;
constexpr int kMostUnseenCycles = 4;
constexpr int kMostOddCycles = 3;

}  // namespace

CycleWatch::CycleWatch(const WaveFit& onset, Readings past)
    : period_s_(1 / onset.frequency_hz),
      judged_until_s_(onset.end_s),
      regular_until_s_(onset.end_s),
      drift_{onset.centre_s(), 2 * onset.area.trend[1] / (onset.end_s - onset.start_s)},
      last_(measure(past, onset.end_s)
                .value_or(Cycle{onset.centre_s(), onset.area.mean(), onset.area.fundamental(), 0})),
      amplitude_(std::abs(last_.swing)),
      strain_(amplitude_ / last_.mean_area),
      growth_per_s_(
          std::abs(onset.area.fundamental()) *
          (onset.modulation.gain_at(onset.end_s) - onset.modulation.gain_at(onset.start_s)) /
          (onset.end_s - onset.start_s)),
      regular_cycles_(1),
      slip_squares_rad2_(square(kFirstSlipRad)),
      growth_squares_(square(kFirstGrowth)) {}

std::optional<CycleWatch::Cycle> CycleWatch::measure(Readings past, double end_s) const {
  const Readings cycle = between(past, end_s - period_s_, end_s);
  double previous_s = end_s - period_s_;
  for (const Reading& reading : cycle) {
    if (reading.time_s - previous_s > kWidestGapCycles * period_s_) return std::nullopt;
    previous_s = reading.time_s;
  }
  if (end_s - previous_s > kWidestGapCycles * period_s_) return std::nullopt;
  std::vector<Reading> level = thinned(cycle, period_s_ / kPointsACycle);
  const double centre_s = end_s - period_s_ / 2;
  for (Reading& reading : level) reading.area -= drift_.at(centre_s) * (reading.time_s - centre_s);
  const auto fit = fit_waves(level, {.frequency_hz = frequency_hz(),
                                     .refine_frequency = false,
                                     .most_harmonics = 3,
                                     .most_trend_degree = 0});
  if (!fit) return std::nullopt;
  const Phasor swing = fit->area.fundamental();
  return Cycle{fit->centre_s(), fit->area.mean(), swing,
               fit->area.residual_rms * std::sqrt(2.0 / (fit->freedom + 3)) / std::abs(swing)};
}

// The slope may change no faster than the area itself, as it does when a drop evaporates. Any more
// is a jump.
CycleWatch::Rise CycleWatch::rise_to(const Cycle& cycle) const {
  const double elapsed_s = cycle.centre_s - last_.centre_s;
  return {elapsed_s, cycle.centre_s - elapsed_s / 2, cycle.mean_area - last_.mean_area};
}

void CycleWatch::bend_drift_to(const Cycle& cycle) {
  const auto [elapsed_s, midway_s, area] = rise_to(cycle);
  const double most_per_s2 = square(drift_.per_s) / cycle.mean_area;
  drift_.per_s2 = std::clamp((area / elapsed_s - drift_.per_s) / (midway_s - drift_.time_s),
                             -most_per_s2, most_per_s2);
}

CycleWatch::Verdict CycleWatch::judge_next(Readings past) {
  judged_until_s_ = next_cycle_end_s();
  std::optional<Cycle> cycle = measure(past, judged_until_s_);
  if (cycle) {
    // A wrong slope falsifies the swing, and hardly the mean.
    const double slope_before = drift_.at(cycle->centre_s);
    bend_drift_to(*cycle);
    if (std::abs(drift_.at(cycle->centre_s) - slope_before) * period_s_ >
        kLeastRefitShare * amplitude_)
      cycle = measure(past, judged_until_s_);
  }
  if (!cycle) return ++unseen_ > kMostUnseenCycles ? Verdict::kBroken : Verdict::kUnseen;
  unseen_ = 0;

  const auto [elapsed_s, midway_s, rise] = rise_to(*cycle);
  const double slip_rad =
      std::arg(cycle->swing / last_.swing * std::polar(1.0, -2 * kPi * elapsed_s / period_s_));
  amplitude_ += growth_per_s_ * elapsed_s;
  const double swing_growth = std::abs(cycle->swing) / amplitude_ - 1;
  const double strain_growth = std::abs(cycle->swing) / cycle->mean_area / strain_ - 1;
  // On a drop that shrinks or grows, a pump may keep either its swing or its strain.
  const double growth =
      std::abs(strain_growth) < std::abs(swing_growth) ? strain_growth : swing_growth;

  const double jump = (rise - drift_.at(midway_s) * elapsed_s) / amplitude_;
  const double noise = std::sqrt(2.0) * last_.noise;
  if (!(std::abs(slip_rad) < kGrossSlipRad && std::abs(growth) < kGrossGrowth + kOddInSd * noise &&
        std::abs(jump) < kGrossLevelJump + kOddInSd * noise)) {
    return Verdict::kBroken;
  }

  const auto beyond = [&](double value, double least, double squares) {
    const double sd = std::sqrt(std::max(squares / regular_cycles_, square(noise)));
    return std::abs(value) > std::max(least, kOddInSd * sd) ? value : 0;
  };
  const double odd_slip_rad = beyond(slip_rad, kLeastOddSlipRad, slip_squares_rad2_);
  const double odd_growth = beyond(growth, kLeastOddGrowth, growth_squares_);
  const bool persists = odd_slip_rad * last_slip_rad_ > 0 || odd_growth * last_growth_ > 0;
  last_slip_rad_ = odd_slip_rad;
  last_growth_ = odd_growth;
  last_ = {cycle->centre_s, cycle->mean_area, cycle->swing, last_.noise};
  if (odd_slip_rad != 0 || odd_growth != 0) {
    return persists || ++odd_ > kMostOddCycles ? Verdict::kBroken : Verdict::kOdd;
  }

  // Means over the whole burst, so that a slow change adds up until it counts as one.
  odd_ = 0;
  regular_cycles_ += 1;
  const double share = 1 / regular_cycles_;
  period_s_ /= 1 + share * slip_rad / (2 * kPi) * period_s_ / elapsed_s;
  if (growth_per_s_ != 0) growth_per_s_ += share * swing_growth * amplitude_ / elapsed_s;
  amplitude_ *= 1 + (growth_per_s_ != 0 ? 1 : share) * swing_growth;
  strain_ *= 1 + share * strain_growth;
  slip_squares_rad2_ += square(slip_rad);
  growth_squares_ += square(growth);
  drift_ = {midway_s, std::lerp(drift_.at(midway_s), rise / elapsed_s, 0.5)};
  last_.noise = std::lerp(last_.noise, cycle->noise, std::max(share, 0.1));
  regular_until_s_ = judged_until_s_;
  return Verdict::kRegular;
}

}  // namespace tensio
