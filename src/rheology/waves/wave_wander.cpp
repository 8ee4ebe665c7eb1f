// The part of WaveProblem that follows a period or an amplitude which wanders. A steady fit would
// smear the cycles over each other, and lose amplitude and harmonics.
#include <numeric>

#include "common/linear_systems.h"
#include "rheology/waves/wave_problem.h"

namespace tensio {
namespace {

// A wandering fit is tried where a steady fit leaves this share of the area's amplitude, smoothly,
// and kept where that falls to the second share.
constexpr double kLeastWanderShare = 0.01;
constexpr double kLeastWanderMemory = 0.3;
constexpr double kWanderGainShare = 0.7;

constexpr double kFewestPointsAKnot = 8;
constexpr double kLargestStep = 0.3;
constexpr double kCloseEnough = 1e-3;
constexpr double kDamping = 1e-4;

}  // namespace

bool WaveProblem::follow_wander(int most_knots) {
  const double steady_sd = robust_sd(kArea);
  const int knots =
      std::min({most_knots, 1 + static_cast<int>(std::lround(fit_.cycles())),
                static_cast<int>(static_cast<double>(fit_.freedom) / kFewestPointsAKnot) + 1});
  if (knots < 2 || steady_sd < kLeastWanderShare * std::abs(phasor(kArea, 0)) ||
      memory_of(kArea) < kLeastWanderMemory)
    return true;
  const WaveFit steady = fit_;
  const Column steady_trust = trust_;
  guess_modulation(knots);
  trust_.setOnes();
  fit_.freedom -= 2 * knots - 3;
  if (settle(true) && robust_sd(kArea) < kWanderGainShare * steady_sd &&
      std::ranges::min(fit_.modulation.gains) > 0)
    return true;
  fit_ = steady;
  trust_ = steady_trust;
  return solve();
}

// Takes a first guess from the phase of the cycle about each knot, which may be far from the steady
// one.
void WaveProblem::guess_modulation(int knots) {
  const double span_s = fit_.end_s - fit_.start_s;
  const double period_s = 1 / fit_.frequency_hz;
  const Column swing =
      values_[kArea] - design_.leftCols(trend_terms_) * coefficients_[kArea].head(trend_terms_);
  Modulation guess{
      .start_s = fit_.start_s, .spacing_s = span_s / (knots - 1), .gains = std::vector(knots, 1.0)};
  double slip_rad = 0;
  for (int knot = 0; knot < knots; ++knot) {
    const double reach_s = std::max(span_s - period_s, 0.0) / 2;
    const double middle_s = std::clamp(knot * guess.spacing_s - span_s / 2, -reach_s, reach_s);
    Phasor sum;
    for (Eigen::Index i = 0; i < rows_; ++i) {
      if (std::abs(time_s_[i] - middle_s) < period_s / 2)
        sum += swing[i] * Phasor(design_(i, trend_terms_), design_(i, trend_terms_ + 1));
    }
    if (std::abs(sum) > 0)
      slip_rad += std::remainder(std::arg(sum / phasor(kArea, 0)) - slip_rad, 2 * kPi);
    guess.slips_rad.push_back(slip_rad);
  }
  fit_.modulation = guess;
  centre_modulation();
}

// The mean rate belongs to the frequency, and the mean gain to the harmonics.
void WaveProblem::centre_modulation() {
  std::vector<double>& slips_rad = fit_.modulation.slips_rad;
  std::vector<double>& gains = fit_.modulation.gains;
  const auto spans = static_cast<double>(gains.size() - 1);
  const double whole_rad = slips_rad.back() - slips_rad.front();
  const double mean_gain =
      (std::accumulate(gains.begin(), gains.end(), 0.0) - (gains.front() + gains.back()) / 2) /
      spans;
  fit_.frequency_hz += whole_rad / (2 * kPi * (fit_.end_s - fit_.start_s));
  for (std::size_t knot = 0; knot < gains.size(); ++knot) {
    slips_rad[knot] -= whole_rad * (static_cast<double>(knot) / spans - 0.5);
    gains[knot] /= mean_gain;
  }
}

// The columns are the slips of the knots, and then their gains.
WaveProblem::Design WaveProblem::modulation_slopes() const {
  const Modulation& modulation = fit_.modulation;
  const auto knots = static_cast<Eigen::Index>(modulation.gains.size());
  const int waves = 2 * fit_.harmonics;
  const Column by_phase = weighted_ * turned_area();
  const Column swing = weighted_.rightCols(waves) * coefficients_[kArea].tail(waves);
  Design slopes = Design::Zero(rows_, 2 * knots);
  for (Eigen::Index i = 0; i < rows_; ++i) {
    const double time_s = time_s_[i] + fit_.centre_s();
    const auto [before, share] = modulation.place_of(time_s);
    const auto knot = static_cast<Eigen::Index>(before);
    const double by_gain = swing[i] / std::max(modulation.gain_at(time_s), kCloseEnough);
    slopes(i, knot) = (1 - share) * by_phase[i];
    slopes(i, knot + 1) = share * by_phase[i];
    slopes(i, knots + knot) = (1 - share) * by_gain;
    slopes(i, knots + knot + 1) = share * by_gain;
  }
  for (Eigen::Index j = 0; j < 2 * knots; ++j) slopes.col(j) = unexplained(slopes.col(j));
  return slopes;
}

bool WaveProblem::refine_modulation() {
  Modulation& modulation = fit_.modulation;
  const auto knots = std::ssize(modulation.gains);
  std::vector<double> values = modulation.slips_rad;
  values.insert(values.end(), modulation.gains.begin(), modulation.gains.end());
  const auto take = [&](std::span<const double> point) {
    modulation.slips_rad.assign(point.begin(), point.begin() + knots);
    modulation.gains.assign(point.begin() + knots, point.end());
  };
  if (!refine({take, [this] { return modulation_slopes(); }, kLargestStep,
               kCloseEnough * std::sqrt(knots), kDamping},
              values))
    return false;
  centre_modulation();
  return solve();
}

}  // namespace tensio
