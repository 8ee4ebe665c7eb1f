#include "rheology/waves/wave_fit.h"

#include <algorithm>
#include <cmath>

#include "rheology/waves/wave_problem.h"

namespace tensio {

double WaveFit::time_at_phase(double phase_rad) const {
  constexpr int kRounds = 12;
  double time_s = centre_s();
  for (int round = 0; round < (modulation.empty() ? 1 : kRounds); ++round)
    time_s += (phase_rad - phase_rad_at(time_s)) / (2 * kPi * frequency_hz);
  return time_s;
}

double WaveFit::trend_at(const Wave& wave, double time_s) const {
  const double x = 2 * (time_s - centre_s()) / (end_s - start_s);
  const double inside = std::clamp(x, -1.0, 1.0);
  const auto terms = legendre(inside);
  double value = wave.trend[1] * (x - inside);
  for (std::size_t term = 0; term < terms.size(); ++term) value += wave.trend[term] * terms[term];
  return value;
}

double WaveFit::gain_at(const Wave& wave, double time_s) const {
  return modulation.gain_at(time_s) *
         (wave.scales_with_trend ? trend_at(wave, time_s) / wave.mean() : 1);
}

double WaveFit::swing_at(const Wave& wave, double time_s) const {
  const Phasor turn = std::polar(1.0, phase_rad_at(time_s));
  Phasor sum = 0;
  for (int k = harmonics - 1; k >= 0; --k) sum = (sum + wave.harmonics[k]) * turn;
  return gain_at(wave, time_s) * sum.real();
}

std::optional<WaveFit> fit_waves(Readings readings, const WaveFitOptions& options) {
  constexpr double kMostPointsPerCycle = 128;
  const std::vector<Reading> points =
      thinned(readings, 1 / (kMostPointsPerCycle * options.frequency_hz));
  if (points.size() < 3) return std::nullopt;
  WaveFit fit{.start_s = readings.front().time_s,
              .end_s = readings.back().time_s,
              .frequency_hz = options.frequency_hz};
  WaveProblem problem(points, options, fit);
  if (fit.freedom < (options.errors ? 1 : 0) || !problem.settle(options.refine_frequency))
    return std::nullopt;
  if (options.most_knots > 0 &&
      !(problem.scale_area_by_its_trend() && problem.follow_wander(options.most_knots)))
    return std::nullopt;
  if (options.most_trend_degree == kMostTrendDegree && !problem.bend_trend()) return std::nullopt;
  problem.store();
  if (!options.errors) return fit;
  problem.store_errors();
  problem.store_effects(points);
  return fit;
}

}  // namespace tensio
