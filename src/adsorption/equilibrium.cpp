#include "adsorption/equilibrium.h"

#include <algorithm>
#include <cmath>

#include "adsorption/kinetic_curve.h"
#include "common/least_squares.h"
#include "common/line_sums.h"
#include "common/numbers.h"
#include "rheology/strokes/step_fit.h"

namespace tensio {
namespace {

constexpr double kBlocks = 12;
constexpr double kClearDriftInSd = 3;

// The shapes of `drift_of`, and how likely each is beforehand. Diffusion's is the usual one.
struct Law {
  double shape;
  double likelihood;
};
constexpr std::array<Law, 9> kLaws = {{{0, 0.15},
                                       {0.2, 0.05},
                                       {0.4, 0.1},
                                       {0.5, 0.1},
                                       {0.6, 0.1},
                                       {2.0 / 3, 0.35},
                                       {0.75, 0.07},
                                       {0.82, 0.03},
                                       {1, 0.05}}};
constexpr double kOpenLikelihood = 0.05;

// The fit starts at the earliest of these shares of the time from which a law holds.
// No law is known to hold beyond the data, least of all one that has held only of late, so the
// second share of the way to its limit counts as uncertain.
constexpr std::array<std::array<double, 2>, 4> kLateShares = {
    {{0.03, 0.05}, {0.1, 0.2}, {0.25, 0.35}, {0.5, 0.5}}};
constexpr double kLateBins = 40;
constexpr std::size_t kFewestLateBins = 8;
constexpr double kHoldsInScatters = 1.3;
constexpr double kPaceLogSd = 2.5;

struct LawFit {
  double squares = INFINITY;
  Estimate limit;
  std::vector<double> misses;
};

// tension = a - b * rest(pace * u), where u runs from 0 to 1. For a law with a limit, a is that.
LawFit fit_law(const std::vector<Reading>& bins, double shape, double noise) {
  const double first_s = bins.front().time_s;
  const double span_s = bins.back().time_s - first_s;
  const auto rest = [&](double log_pace, double time_s) {
    return (shape < 1 ? 1 / (1 - shape) : 0) -
           drift_of(shape, std::exp(log_pace) * (time_s - first_s) / span_s);
  };
  // A power of the age itself has this pace.
  const double usual = std::log(span_s / (std::max(shape, 0.3) * std::max(first_s, 0.03 * span_s)));
  std::vector<FitParameter> start;
  double least = INFINITY;
  for (int step = -8; step <= 6; ++step) {
    const double log_pace = usual + 0.6 * step;
    LineSums line;
    for (const Reading& bin : bins) line.add(rest(log_pace, bin.time_s), bin.tension_mn_per_m);
    double squares = square(0.6 * step / kPaceLogSd);
    for (const Reading& bin : bins)
      squares += bin.count * square((line.at_zero() + line.slope() * rest(log_pace, bin.time_s) -
                                     bin.tension_mn_per_m) /
                                    noise);
    if (squares < least) start = {{line.at_zero(), 1e-4}, {line.slope(), 1e-4}, {log_pace, 1e-4}};
    least = std::min(least, squares);
  }
  if (start.empty()) return {};
  const LeastSquaresFit fit = least_squares(start, [&](const auto& values, auto& residuals) {
    for (const Reading& bin : bins)
      residuals.push_back(
          (values[0] + values[1] * rest(values[2], bin.time_s) - bin.tension_mn_per_m) *
          std::sqrt(bin.count) / noise);
    residuals.push_back((values[2] - usual) / kPaceLogSd);
  });
  if (fit.status == FitStatus::kUndetermined) return {};
  return {fit.squares(),
          {fit.values[0], std::sqrt(fit.variances[0])},
          {fit.residuals.begin(), fit.residuals.end() - 1}};
}

struct LateFit {
  Approach approach;
  double scatter = 0;  // of one reading, as the bins show it
};

std::optional<LateFit> fit_late(Readings readings, double from_s, double noise) {
  const Readings late = between(readings, from_s, INFINITY);
  const double span_s = readings.back().time_s - from_s;
  const std::vector<Reading> bins = thinned_by_age(
      late, std::log(readings.back().time_s / from_s) / kLateBins, span_s / (4 * kLateBins));
  if (bins.size() < kFewestLateBins) return std::nullopt;
  const auto freedom = static_cast<double>(bins.size() - 3);
  std::vector<LawFit> fits;
  fits.reserve(kLaws.size());
  for (const Law& law : kLaws) fits.push_back(fit_law(bins, law.shape, noise));
  const LawFit& best = *std::ranges::min_element(fits, {}, &LawFit::squares);
  if (std::isinf(best.squares)) return std::nullopt;
  const double scatter = std::sqrt(best.squares / freedom);
  const double unit =
      std::max(scatter, 1e-9) * widening_by_memory(best.misses) * small_sample_factor(freedom);
  double weights = 0, open = 0, tails = 0, sum = 0, squares = 0;
  for (std::size_t i = 0; i < fits.size(); ++i) {
    const double weight =
        kLaws[i].likelihood * std::exp(-0.5 * (fits[i].squares - best.squares) / square(unit));
    const double miss = fits[i].limit.value - bins.back().tension_mn_per_m;
    if (kLaws[i].shape >= 1) {
      open += weight;
      continue;
    }
    weights += weight;
    tails += kLaws[i].shape >= 0.5 ? weight : 0;
    sum += weight * miss;
    squares += weight * (square(miss) + square(unit * fits[i].limit.sd));
  }
  if (!(weights > 0)) return LateFit{{{NAN, INFINITY}, false}, scatter * noise};
  return LateFit{{{bins.back().tension_mn_per_m + sum / weights,
                   std::sqrt(std::max(squares / weights - square(sum / weights), 0.0))},
                  open < kOpenLikelihood * (open + weights),
                  0,
                  tails / weights},
                 scatter * noise};
}

}  // namespace

bool Level::drifts() const {
  return std::abs(slope_mn_per_m_per_s.value) > kClearDriftInSd * slope_mn_per_m_per_s.sd;
}

Level level_of(Readings readings) {
  const double end_s = readings.back().time_s;
  const std::vector<Reading> blocks =
      thinned(readings, 1.001 * (end_s - readings.front().time_s) / kBlocks);
  LineSums line;
  for (const Reading& block : blocks) line.add(block.time_s - end_s, block.tension_mn_per_m);
  const double mean = line.ys / line.count;
  if (blocks.size() < 3) return {{mean, INFINITY}, {0, INFINITY}, mean};
  const auto error_of = [&](double slope, double unknowns) {
    std::vector<double> misses;
    double squares = 0;
    for (const Reading& block : blocks)
      squares += square(misses.emplace_back(block.tension_mn_per_m - mean -
                                            slope * (block.time_s - end_s - line.xs / line.count)));
    return small_sample_factor(line.count - unknowns) * widening_by_memory(misses) *
           std::sqrt(squares / (line.count - unknowns));
  };
  return {{mean, error_of(0, 1) / std::sqrt(line.count)},
          {line.slope(), error_of(line.slope(), 2) / std::sqrt(line.spread())},
          line.at_zero()};
}

std::optional<Approach> approach_of(Readings readings) {
  const double noise =
      std::max(noise_of(readings.last(readings.size() / 2), &Reading::tension_mn_per_m), 1e-4);
  const double first_s = readings.front().time_s;
  std::vector<LateFit> fits;
  for (const auto& [share, unseen_share] : kLateShares) {
    if (const auto fit =
            fit_late(readings, first_s + share * (readings.back().time_s - first_s), noise))
      fits.emplace_back(*fit).approach.unseen_share = unseen_share;
  }
  if (fits.empty()) return std::nullopt;
  const double least = std::ranges::min(fits, {}, &LateFit::scatter).scatter;
  const auto chosen = std::ranges::find_if(
      fits, [&](const LateFit& fit) { return fit.scatter <= kHoldsInScatters * least; });
  Approach approach = chosen->approach;
  // A law that fits may still be the wrong one, and then a later start gives another limit.
  if (chosen + 1 != fits.end() && std::isfinite(chosen[1].approach.limit_mn_per_m.value))
    approach.limit_mn_per_m.sd =
        std::hypot(approach.limit_mn_per_m.sd,
                   (chosen[1].approach.limit_mn_per_m.value - approach.limit_mn_per_m.value) / 2);
  return approach;
}

}  // namespace tensio
