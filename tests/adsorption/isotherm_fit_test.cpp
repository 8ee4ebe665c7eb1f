#include "adsorption/isotherm_fit.h"

#include <gmock/gmock.h>

#include "rheology/series.h"
#include "support/coverage.h"

namespace tensio::test {
namespace {

// Frumkin's equations by coverage, which needs no solving: 3 µmol/m², 2 L/mmol, and a CMC.
struct Surfactant {
  double attraction = 0;
  double cmc_coverage = 0.97;

  [[nodiscard]] double concentration_at(double coverage) const {
    return coverage / (1 - coverage) * std::exp(-2 * attraction * coverage) / 2;
  }
  [[nodiscard]] double tension_at(double coverage) const {
    return 72 + 2.47896 * 3 * (std::log1p(-coverage) + attraction * square(coverage));
  }

  [[nodiscard]] std::vector<IsothermPoint> points(double noise, int seed, int above = 4,
                                                  double least_ratio = 1e-3) const {
    std::mt19937_64 random(seed);
    std::normal_distribution scatter(0.0, noise);
    std::vector<IsothermPoint> all;
    for (int i = 0; i < 12; ++i) {
      const double odds = cmc_coverage / (1 - cmc_coverage) * std::pow(least_ratio, (i + 0.5) / 12);
      all.push_back(
          {concentration_at(odds / (1 + odds)), tension_at(odds / (1 + odds)) + scatter(random)});
    }
    for (int i = 0; i < above; ++i)
      all.push_back({concentration_at(cmc_coverage) * std::pow(1.7, i + 0.5),
                     tension_at(cmc_coverage) + scatter(random)});
    return all;
  }
};

TEST(Isotherm, ItsPredictionsAreTheDerivativesThatDefineThem) {
  const Surfactant truth{.attraction = 1.2};
  const Isotherm isotherm{3, 2, 1.2, 2.47896};
  for (const double coverage : {0.1, 0.6, 0.95}) {
    const double filling = isotherm.filling_at(truth.concentration_at(coverage));
    EXPECT_NEAR(72 - isotherm.pressure_mn_per_m(filling), truth.tension_at(coverage), 1e-8);
    const double more = coverage + 1e-6, less = coverage - 1e-6;
    EXPECT_NEAR(isotherm.limit_modulus_mn_per_m(filling),
                (truth.tension_at(less) - truth.tension_at(more)) / std::log(more / less), 1e-4);
    const double per_m =
        (truth.concentration_at(more) - truth.concentration_at(less)) / (3e-6 * 2e-6);
    EXPECT_NEAR(isotherm.diffusion_rad_per_s(filling, 4e-10) / (2e-10 * square(per_m)), 1, 1e-6);
  }
}

TEST(Isotherm, EachModelIsRecognisedAndItsErrorsHold) {
  for (const double attraction : {0.0, 1.4}) {
    const Surfactant truth{attraction};
    Coverage cmc, tension, saturation;
    int recognised = 0;
    for (int seed = 0; seed < 25; ++seed) {
      const IsothermFit fit = fit_isotherms(truth.points(0.1, seed), {}).at(0);
      recognised +=
          fit.model == (attraction > 0 ? "frumkin" : "szyszkowski") && fit.warnings.empty() ? 1 : 0;
      cmc.add(fit.cmc_mmol_per_l.value(), truth.concentration_at(0.97));
      tension.add(fit.tension_at_cmc_mn_per_m.value(), truth.tension_at(0.97));
      saturation.add(fit.saturation_umol_per_m2.value(), 3);
    }
    EXPECT_GE(recognised, 24);
    EXPECT_TRUE(cmc.holds());
    EXPECT_TRUE(tension.holds());
    EXPECT_TRUE(saturation.holds());
  }
}

TEST(Isotherm, WhatTheDataCannotFixIsLeftOpen) {
  const IsothermFit dilute =
      fit_isotherms(Surfactant{.cmc_coverage = 0.1}.points(0.05, 1, 0), {}).at(0);
  EXPECT_THAT(warning_names(dilute), testing::ElementsAre("not determined", "no cmc"));
  EXPECT_FALSE(dilute.saturation_umol_per_m2 || dilute.cmc_mmol_per_l);
  const IsothermFit saturated =
      fit_isotherms(Surfactant{.cmc_coverage = 0.999}.points(0.1, 1, 4, 0.1), {}).at(0);
  EXPECT_FALSE(saturated.affinity_l_per_mmol);
  EXPECT_NEAR(saturated.saturation_umol_per_m2.value().value, 3, 0.15);
  EXPECT_THAT(fit_isotherms({{1, 70}, {2, 60}, {4, 50}, {8, 45}}, {}), testing::IsEmpty());
  EXPECT_TRUE(fit_isotherms(Surfactant{}.points(2, 1), {})
                  .at(0)
                  .warnings.back()
                  .is(ResultWarning::kPoorIsotherm));
}

TEST(Isotherm, TheDipOfAnImpurityIsNamed) {
  for (const double depth : {1.0, 4.0}) {
    std::vector<IsothermPoint> points = Surfactant{}.points(0.1, 1, 6);
    points[12].tension_mn_per_m -= depth;
    points[13].tension_mn_per_m -= depth / 2;
    EXPECT_THAT(warning_names(fit_isotherms(points, {}).at(0)), testing::Contains("dip")) << depth;
  }
}

}  // namespace
}  // namespace tensio::test
