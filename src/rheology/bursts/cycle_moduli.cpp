#include "rheology/bursts/cycle_moduli.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "rheology/bursts/burst_total.h"
#include "rheology/bursts/cycle_extremes.h"

namespace tensio {

std::vector<Modulus> cycle_moduli(const WaveFit& block, Readings readings, const DropFacts& facts) {
  constexpr double kLeastCoverage = 0.7;
  constexpr double kShortLastCycle = 0.3;  // the first and last frames cut a little off a block
  const double period_s = 1 / block.frequency_hz;
  const double first_rad = block.phase_rad_at(block.start_s);
  std::vector<WaveFit> fits;
  std::vector<std::optional<CycleExtremes>> extremes;
  for (int cycle = 0; cycle + 1 < block.cycles() + kShortLastCycle; ++cycle) {
    const double start_s =
        cycle == 0 ? block.start_s : block.time_at_phase(first_rad + 2 * kPi * cycle);
    const double end_s = block.time_at_phase(first_rad + 2 * kPi * (cycle + 1));
    const double middle_s = (start_s + end_s) / 2;
    const Readings own = between(readings, start_s, end_s);
    // The cycle as it would be without the block's trend, wander and ramp.
    std::vector<Reading> level(own.begin(), own.end());
    for (Reading& reading : level) {
      const auto steadied = [&](const Wave& wave, double value) {
        const double gain = block.gain_at(wave, reading.time_s);
        return block.trend_at(wave, middle_s) +
               (value - block.trend_at(wave, reading.time_s)) *
                   (gain > 0 ? block.gain_at(wave, middle_s) / gain : 1);
      };
      reading.area = steadied(block.area, reading.area);
      reading.tension_mn_per_m = steadied(block.tension, reading.tension_mn_per_m);
      reading.time_s += block.modulation.slip_rad_at(reading.time_s) * period_s / (2 * kPi);
    }
    if (!std::ranges::is_sorted(level, {}, &Reading::time_s)) continue;
    auto fit = fit_waves(level, {.frequency_hz = block.frequency_hz,
                                 .refine_frequency = false,
                                 .most_harmonics = 5,
                                 .most_trend_degree = 0});
    if (!fit || fit->freedom < 1 || fit->cycles() < kLeastCoverage ||
        std::abs(fit->area.fundamental()) == 0)
      continue;

    const double per_point = 2.0 / (fit->freedom + 1 + 2 * fit->harmonics);
    const double strain = std::abs(fit->area.fundamental()) / fit->area.mean();
    fit->strain_variance = per_point * square(fit->area.residual_rms / fit->area.mean());
    const double variance = (per_point * square(fit->tension.residual_rms) +
                             std::norm(fit->modulus_mn_per_m()) * fit->strain_variance) /
                            square(strain);
    fit->modulus_covariance = {variance, variance, 0};
    fit->error_freedom = fit->freedom;
    fit->frequency_variance_hz2 = block.frequency_variance_hz2;
    fit->effects = block.effects;
    fit->start_s = own.front().time_s;
    fit->end_s = own.back().time_s;
    if (!block.modulation.empty()) fit->frequency_hz = 1 / (end_s - start_s);
    fits.push_back(*fit);
    // A last cycle that is cut short would lack one of them.
    const double short_s = std::max(end_s - block.end_s, 0.0);
    extremes.push_back(
        extremes_of(between(readings, start_s - short_s, end_s - short_s), end_s - start_s));
  }

  // Where the modulus changes quickly, some of that change passes into the block's trend.
  constexpr double kLeakShare = 0.15;  // of the change in one cycle
  std::vector<Modulus> moduli;
  for (std::size_t i = 0; i < fits.size(); ++i) {
    const std::size_t before = i > 0 ? i - 1 : 0;
    const std::size_t after = std::min(i + 1, fits.size() - 1);
    const double leak =
        std::norm(kLeakShare * (fits[after].modulus_mn_per_m() - fits[before].modulus_mn_per_m())) /
        square(static_cast<double>(std::max<std::size_t>(after - before, 1)));
    fits[i].modulus_covariance.real += leak;
    fits[i].modulus_covariance.imaginary += leak;
    BurstTotal total;
    total.add(fits[i]);
    moduli.push_back(total.linear_modulus(facts));
    moduli.back().budget.clear();
    moduli.back().extremes = extremes[i];
  }
  return moduli;
}

}  // namespace tensio
