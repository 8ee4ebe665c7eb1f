#include <algorithm>
#include <random>
#include <utility>

#include <gmock/gmock.h>

#include "adsorption/kinetics.h"
#include "adsorption/ward_tordai.h"
#include "common/numbers.h"
#include "present/views/plots.h"
#include "rheology/series.h"
#include "support/coverage.h"

namespace tensio::test {
namespace {

// 25 °C, and a film that is 95 % full at 0.02 mmol/L.
const Isotherm kSurfactant{3, 1000, 0, 2.47896};

double adsorbed_at(const Isotherm& isotherm, const Diffusion& diffusion, double age_s) {
  return isotherm.adsorption_umol_per_m2(
      fillings_by_diffusion(isotherm, diffusion, std::array{age_s / 1e4, age_s})[1]);
}

std::vector<Reading> curve_of(const std::function<double(double)>& tension_at, double seconds,
                              double noise, int seed, double memory = 0) {
  Series series{.step_s = seconds / 1500,
                .tension_noise = noise,
                .noise_memory = memory,
                .random = std::mt19937_64(seed),
                .now_s = seconds / 1500};
  return series
      .add(seconds,
           [&](double t) {
             return std::pair{0.0, tension_at(t + series.step_s) - 50};
           })
      .readings;
}

TEST(WardTordai, MeetsItsClosedForms) {
  // Sutherland's solution for a film that stays dilute.
  const Isotherm henry{3000, 1e-3, 0, 2.479};
  const double depth_m = 3e-6;
  for (const double x : {0.05, 0.5, 2.0, 10.0}) {
    EXPECT_NEAR(adsorbed_at(henry, {0.01, 5e-10}, square(x * depth_m) / 5e-10) / 0.03,
                1 - std::exp(x * x) * std::erfc(x), 1e-3);
  }
  EXPECT_NEAR(
      adsorbed_at(kSurfactant, {0.02, 5e-10}, 1e-5) / (2e6 * 0.02 * std::sqrt(5e-10 * 1e-5 / kPi)),
      1, 1e-3);

  // A drop shares what it has with its surface.
  const double left = adsorbed_at(kSurfactant, {0.01, 5e-10, -1e3}, 1e6);
  const double bulk = left / (3 - left) / 1000;
  EXPECT_NEAR(bulk + 3e3 * 1e-6 * left, 0.01, 1e-5);
}

// Diffusion in shells about a sphere, by implicit steps.
double adsorbed_by_shells(const Isotherm& isotherm, const Diffusion& diffusion, double age_s) {
  constexpr int kShells = 150, kSteps = 3000;
  const double radius_m = 1 / std::abs(diffusion.curvature_per_m),
               way = diffusion.curvature_per_m > 0 ? 1 : -1;
  const auto place_m = [&](double i) {
    return radius_m +
           way * (way > 0 ? 8 : 1) * radius_m * std::pow(std::clamp(i / kShells, 0.0, 1.0), 3);
  };
  std::vector<double> below(kShells + 1, diffusion.concentration_mmol_per_l), share(kShells + 1),
      rest(kShells + 1);
  double adsorbed = below[0] = 0;
  for (int step = 0; step < kSteps; ++step) {
    const double step_s =
        age_s * (std::pow((step + 1.0) / kSteps, 3) - std::pow(1.0 * step / kSteps, 3));
    const auto link = [&](int i) {
      return i == kShells ? 0
                          : diffusion.coefficient_m2_per_s * step_s * square(place_m(i + 0.5)) /
                                std::abs(place_m(i + 1) - place_m(i));
    };
    for (int i = kShells; i > 0; --i) {
      const double volume =
          std::abs(std::pow(place_m(i + 0.5), 3) - std::pow(place_m(i - 0.5), 3)) / 3;
      const double whole = volume + link(i - 1) + (i < kShells ? link(i) * (1 - share[i + 1]) : 0);
      share[i] = link(i - 1) / whole;
      rest[i] = (volume * below[i] + (i < kShells ? link(i) * rest[i + 1] : 0)) / whole;
    }
    double low = 0, high = 0.999999;
    for (int round = 0; round < 45; ++round) {
      const double coverage = (low + high) / 2;
      below[0] = coverage / (1 - coverage) * std::exp(-2 * isotherm.attraction * coverage) /
                 isotherm.affinity_l_per_mmol;
      const double gained =
          (coverage * isotherm.saturation_umol_per_m2 - adsorbed) * 1e-6 * square(radius_m);
      (gained > link(0) * (rest[1] + (share[1] - 1) * below[0]) ? high : low) = coverage;
    }
    adsorbed = low * isotherm.saturation_umol_per_m2;
    for (int i = 1; i <= kShells; ++i) below[i] = rest[i] + share[i] * below[i - 1];
  }
  return adsorbed;
}

TEST(WardTordai, AgreesWithDiffusionThroughShells) {
  Isotherm attracting = kSurfactant;
  attracting.attraction = 1;
  for (const Isotherm& isotherm : {kSurfactant, attracting}) {
    for (const double curvature_per_m : {1e3, -1e3}) {
      for (const double age_s : {30.0, 600.0}) {
        const Diffusion diffusion{0.01, 5e-10, curvature_per_m};
        EXPECT_NEAR(adsorbed_at(isotherm, diffusion, age_s) /
                        adsorbed_by_shells(isotherm, diffusion, age_s),
                    1, 2e-3);
      }
    }
  }
}

TEST(Kinetics, TheEquilibriumsErrorHoldsForAnyLawOfApproach) {
  const std::array<std::function<double(double)>, 5> rests = {
      [](double t) { return 1 / std::sqrt(1 + t / 5); },
      [](double t) { return std::exp(-t / 500); },
      [](double t) { return 1 / (1 + std::pow(t / 60, 1.4)); },
      [](double t) { return std::exp(-std::sqrt(t / 100)); },
      [](double t) { return 0.7 * std::exp(-t / 20) + 0.3 * std::exp(-t / 600); }};
  Coverage all;
  for (const auto& rest : rests) {
    for (int seed = 0; seed < 12; ++seed) {
      const Kinetics result = kinetics_of(curve_of([&](double t) { return 40 + 32 * rest(t); },
                                                   1800, seed % 2 == 0 ? 0.03 : 0.2, seed, 0.5),
                                          {.curvature_per_m = 0})
                                  .value();
      EXPECT_NEAR(result.equilibrium_mn_per_m.value().value, 40, seed % 2 == 0 ? 0.5 : 1);
      all.add(*result.equilibrium_mn_per_m, 40);
      EXPECT_FALSE(result.mean_tension_mn_per_m);
    }
  }
  EXPECT_TRUE(all.holds());
}

TEST(Kinetics, AQuickFallThatHasLongEndedIsNoStaticRun) {
  const Kinetics result =
      kinetics_of(curve_of([](double t) { return 50 + 3 * std::exp(-t / 20); }, 600, 0.02, 1), {})
          .value();
  EXPECT_FALSE(result.mean_tension_mn_per_m);
  EXPECT_NEAR(result.equilibrium_mn_per_m.value().value, 50, 0.01);
  EXPECT_LT(result.equilibrium_mn_per_m->sd, 0.02);
  EXPECT_THAT(result.warnings, testing::IsEmpty());
}

TEST(Kinetics, ARunThatIsTooShortSaysSo) {
  const Kinetics early =
      kinetics_of(curve_of([](double t) { return 40 + 32 / std::sqrt(1 + t / 5); }, 60, 0.03, 1),
                  {})
          .value();
  EXPECT_TRUE(early.warnings.at(0).is(ResultWarning::kRunTooShort));
  EXPECT_NEAR(early.equilibrium_mn_per_m.value().value, 40, 2 * early.equilibrium_mn_per_m->sd);
  for (const auto& tension_at : std::array<std::function<double(double)>, 3>{
           [](double t) { return 72 - 0.01 * t; }, [](double t) { return 72 - 0.3 * std::sqrt(t); },
           [](double t) { return 72 - 3 * std::log1p(t); }}) {
    const Kinetics endless = kinetics_of(curve_of(tension_at, 600, 0.03, 1), {}).value();
    EXPECT_TRUE(endless.warnings.at(0).is(ResultWarning::kNoLimit));
    EXPECT_FALSE(endless.equilibrium_mn_per_m);
    EXPECT_NEAR(endless.drift_mn_per_m_per_min.value,
                60 * (tension_at(600) - tension_at(450)) / 150, 0.02);
  }
}

TEST(Kinetics, AStaticRunsMeanAllowsForCorrelation) {
  for (const double memory : {0.0, 0.97}) {
    Coverage mean;
    int statics = 0;
    for (int seed = 0; seed < 100; ++seed) {
      const Kinetics result =
          kinetics_of(curve_of([](double) { return 72; }, 60, 0.1, seed, memory), {}).value();
      statics += result.mean_tension_mn_per_m && result.warnings.empty() ? 1 : 0;
      if (result.mean_tension_mn_per_m) mean.add(*result.mean_tension_mn_per_m, 72);
    }
    EXPECT_GE(statics, 95) << memory;
    EXPECT_TRUE(mean.holds()) << memory;
  }
}

TEST(Kinetics, TheInductionEndsAtATwentiethOfTheFall) {
  std::vector<Reading> readings =
      curve_of([](double t) { return 50 + 22 / (1 + std::pow(t / 200, 3)); }, 3000, 0.03, 1);
  const Estimate induction = kinetics_of(readings, {}).value().induction_s.value();
  EXPECT_NEAR(induction.value, 200 / std::cbrt(19), 2 * induction.sd);
  EXPECT_LT(induction.sd, 2);
  for (Reading& reading : readings) reading.area *= 1 - reading.time_s / 3e4;
  EXPECT_THAT(warning_names(kinetics_of(readings, {.age_is_known = false}).value()),
              testing::ElementsAre("area not held", "age unknown"));
}

TEST(Kinetics, TheDiffusionCoefficientIsFoundWithOrWithoutTheIsotherm) {
  Coverage coverage, equilibrium;
  for (int seed = 0; seed < 16; ++seed) {
    const Diffusion diffusion{0.02 * (1 + seed % 3), 4e-10, seed % 2 == 0 ? 700.0 : -700.0};
    std::vector<Reading> readings = curve_of([](double) { return 72; }, 600, 0.1, seed);
    std::vector<double> ages_s;
    ages_s.reserve(readings.size());
    for (const Reading& reading : readings) ages_s.push_back(reading.time_s);
    const std::vector<double> fillings = fillings_by_diffusion(kSurfactant, diffusion, ages_s);
    for (std::size_t i = 0; i < readings.size(); ++i)
      readings[i].tension_mn_per_m -= kSurfactant.pressure_mn_per_m(fillings[i]);
    KineticFacts facts{.solution = {diffusion.concentration_mmol_per_l},
                       .curvature_per_m = diffusion.curvature_per_m};
    if (seed % 4 < 2)
      facts.isotherm = {.isotherm = kSurfactant,
                        .solvent_tension_mn_per_m = {72},
                        .saturation_umol_per_m2 = Estimate{3, 0.03},
                        .affinity_l_per_mmol = Estimate{1000, 30}};
    const Kinetics result = kinetics_of(readings, facts).value();
    EXPECT_THAT(result.warnings, testing::IsEmpty()) << seed;
    const double limit = 72 - kSurfactant.pressure_mn_per_m(fillings_by_diffusion(
                                  kSurfactant, diffusion, std::array{1.0, 1e7})[1]);
    equilibrium.add(result.equilibrium_mn_per_m.value(), limit);
    coverage.add(result.diffusion.value().coefficient_m2_per_s.value(), 4e-10);
    EXPECT_NEAR(result.diffusion->coefficient_m2_per_s->value, 4e-10, 6e-11);
  }
  EXPECT_TRUE(coverage.holds());
  EXPECT_TRUE(equilibrium.holds());
}

TEST(Kinetics, ACurveThatIsNotDiffusionsIsNamed) {
  const KineticFacts facts{.solution = {1.0}};
  EXPECT_THAT(
      warning_names(
          kinetics_of(curve_of([](double t) { return 50 + 22 * std::exp(-t / 100); }, 900, 0.03, 1),
                      facts)
              .value()),
      testing::Contains("not diffusion"));
  EXPECT_THAT(
      warning_names(kinetics_of(curve_of([](double) { return 50; }, 900, 0.03, 1), facts).value()),
      testing::ElementsAre("no diffusion coefficient"));
}

TEST(Kinetics, ALongRunIsKeptInBoundedMemory) {
  KineticCurve curve;
  for (int frame = 1; frame <= 200'000; ++frame)
    curve.add({frame / 100.0, 40 + 32 / std::sqrt(1 + frame / 500.0)});
  EXPECT_LE(curve.all().size(), 8192);
  EXPECT_NEAR(kinetics_of(curve.all(), {}).value().equilibrium_mn_per_m.value().value, 40, 0.01);
}

}  // namespace
}  // namespace tensio::test
