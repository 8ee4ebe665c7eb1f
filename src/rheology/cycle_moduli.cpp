#include "rheology/cycle_moduli.h"

#include <cmath>

#include "common/numbers.h"
#include "rheology/burst_total.h"

namespace tensio {

std::vector<Modulus> cycle_moduli(const WaveFit& block, Readings readings, const DropFacts& facts) {
  constexpr double kLeastCoverage = 0.7;
  constexpr double kShortLastCycle = 0.3;  // the first and last frames cut a little off a block
  const double period_s = 1 / block.frequency_hz;
  std::vector<WaveFit> fits;
  for (int cycle = 0; cycle + 1 < block.cycles() + kShortLastCycle; ++cycle) {
    const double start_s = block.start_s + cycle * period_s;
    const double middle_s = start_s + 0.5 * period_s;
    const Readings own = between(readings, start_s, start_s + period_s);
    std::vector<Reading> level(own.begin(), own.end());
    for (Reading& reading : level) {
      reading.area -=
          block.trend_at(block.area, reading.time_s) - block.trend_at(block.area, middle_s);
      reading.tension_mn_per_m -=
          block.trend_at(block.tension, reading.time_s) - block.trend_at(block.tension, middle_s);
    }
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
    fits.push_back(*fit);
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
  }
  return moduli;
}

}  // namespace tensio
