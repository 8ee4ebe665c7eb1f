// Runs as they really go: films that still adsorb, pumps that wander, and drops that evaporate.
#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include <gmock/gmock.h>

#include "common/numbers.h"
#include "present/views/plots.h"
#include "rheology/rheometer.h"
#include "rheology/series.h"
#include "rheology/trends/sweep.h"
#include "support/coverage.h"

namespace tensio::test {
namespace {

using Curve = std::function<double(double)>;

constexpr std::complex<double> kFilm{28, 9};

// A linear film under any phase and amplitude, on any baselines.
Series swung(
    double seconds, double step_s, const Curve& turns, const Curve& amplitude,
    const Curve& drift = [](double) { return 0; }, const Curve& log_area = [](double) { return 0; },
    int seed = 1) {
  Series series{.step_s = step_s, .random = std::mt19937_64(seed)};
  return series.add(seconds, [&](double time_s) {
    const std::complex<double> strain = std::polar(amplitude(time_s), 2 * kPi * turns(time_s));
    return std::pair{std::exp(log_area(time_s)) * (1 + strain.imag()) - 1,
                     drift(time_s) + (kFilm * strain).imag()};
  });
}

double miss_of(const Modulus& burst) {
  return std::abs(std::complex(burst.storage_mn_per_m, burst.loss_mn_per_m) / kFilm - 1.0);
}

double seconds_in(const std::vector<Modulus>& bursts) {
  double seconds = 0;
  for (const Modulus& burst : bursts) seconds += burst.end_s - burst.start_s;
  return seconds;
}

std::vector<StepResponse> steps_in(const Series& series) {
  return find_steps(series.readings, -1, true);
}

Series stepped(double rest_s, const Curve& drift, const Curve& response, int seed = 1) {
  Series series{.step_s = 0.5, .random = std::mt19937_64(seed)};
  return series.add(rest_s + 350, [&](double time_s) {
    return time_s < rest_s
               ? std::pair{0.0, drift(time_s)}
               : std::pair{std::expm1(0.08), drift(time_s) + 0.08 * response(time_s - rest_s)};
  });
}

TEST(Untidy, AWanderingPeriodLosesNeitherStrainNorHarmonics) {
  const std::array<Curve, 3> clocks = {
      [](double t) { return 0.1 * t * (1 + t / 600); },
      [](double t) { return 0.1 * t * (1 - t / 1200); },
      [](double t) { return 0.1 * t + 0.12 * std::sin(t / 9) + 0.1 * std::sin(t / 23); }};
  for (const Curve& turns : clocks) {
    // The square of a sine adds a second harmonic of a tenth.
    const auto bursts =
        swung(
            200, 0.2, turns, [](double) { return 0.05; },
            [&](double t) { return 0.01 * std::abs(kFilm) * square(std::sin(2 * kPi * turns(t))); })
            .moduli();
    EXPECT_GT(seconds_in(bursts), 160);
    for (const Modulus& burst : bursts) {
      EXPECT_NEAR(burst.strain_amplitude, 0.05, 3e-4);
      EXPECT_NEAR(burst.tension_thd.value(), 0.1, 0.008);
      EXPECT_LT(miss_of(burst), 0.008);
      EXPECT_THAT(warning_names(burst), testing::Contains("non-linear"));
    }
  }
}

TEST(Untidy, AnAmplitudeRampIsMeasuredFromItsStartAndNamed) {
  const auto bursts = swung(
                          300, 0.5, [](double t) { return 0.1 * t; },
                          [](double t) { return 0.01 + 0.14 * t / 300; })
                          .moduli();
  EXPECT_LT(bursts.at(0).start_s, 5);
  EXPECT_GT(seconds_in(bursts), 290);
  for (const Modulus& burst : bursts) EXPECT_LT(miss_of(burst), 0.003);
  EXPECT_THAT(warning_names(bursts[0]), testing::ElementsAre("ramp"));
}

TEST(Untidy, AnOscillationIsFoundUnderAnyDriftOfTheArea) {
  // At the last of these the area never turns round.
  for (const double per_cycle : {-0.025, -0.04, 0.05, -0.07}) {
    for (int seed = 1; seed <= 10; ++seed) {
      SCOPED_TRACE(testing::Message() << per_cycle << ", seed " << seed);
      const auto bursts =
          swung(
              800, 2, [](double t) { return t / 100; }, [](double) { return 0.01; },
              [](double) { return 0; }, [&](double t) { return per_cycle * t / 100; }, seed)
              .moduli();
      ASSERT_EQ(bursts.size(), 1);
      EXPECT_GT(seconds_in(bursts), 680);
      EXPECT_LT(miss_of(bursts[0]), 0.025);
    }
  }
}

TEST(Untidy, ACurvedDriftUnderThreeCyclesIsNoStiffening) {
  const std::array<Curve, 3> drifts = {[](double t) { return 8 * std::exp(-t / 120); },
                                       [](double t) { return 12 / std::sqrt(1 + t / 100); },
                                       [](double t) { return -3 * std::tanh((t - 300) / 250); }};
  for (const Curve& drift : drifts) {
    const Modulus burst =
        swung(
            600, 2, [](double t) { return t / 200; }, [](double) { return 0.05; }, drift)
            .moduli()
            .at(0);
    EXPECT_LT(miss_of(burst), 0.015);
    EXPECT_NEAR(burst.stiffening_extension.value(), 0, 0.1);
    EXPECT_LT(burst.tension_thd.value(), 0.01);
    EXPECT_THAT(burst.warnings, testing::IsEmpty());
  }
  const Modulus brief = swung(
                            340, 2, [](double t) { return t / 200; }, [](double) { return 0.05; },
                            [&](double t) { return drifts[0](t) / 4; })
                            .moduli()
                            .at(0);
  EXPECT_THAT(warning_names(brief), testing::Contains("curved drift"));
}

TEST(Untidy, APhaseThatAgesAndAColumnThatIsNoAreaAreNamed) {
  const Series ageing = Series{}.add(100, [](double t) {
    return std::pair{0.05 * std::sin(0.2 * kPi * t),
                     1.5 * std::sin(0.2 * kPi * t + 0.7 - 0.006 * t)};
  });
  EXPECT_TRUE(ageing.moduli().at(0).warnings.at(0).is(ResultWarning::kPhaseAgeing));
  EXPECT_THAT(warning_names(Series{}.swing({.amplitude = 0.8}).moduli().at(0)),
              testing::Contains("huge strain"));
}

TEST(Untidy, TheErrorsOfDistortionStiffeningAndEnergyHold) {
  for (const double cubic : {0.0, 4000.0}) {
    Coverage thd, stiffening, energy;
    for (int seed = 0; seed < 100; ++seed) {
      Series series{.step_s = 0.25,
                    .tension_noise = 0.05,
                    .noise_memory = 0.5,
                    .random = std::mt19937_64(seed)};
      const Modulus burst =
          series
              .add(60,
                   [&](double t) {
                     const double strain = 0.05 * std::sin(0.2 * kPi * t);
                     return std::pair{strain, 30 * strain + cubic * std::pow(strain, 3)};
                   })
              .moduli()
              .at(0);
      const double bend = cubic * square(0.05);
      thd.add(burst.tension_thd.value(), burst.tension_thd_sd.value(),
              bend / 4 / (30 + 0.75 * bend));
      stiffening.add(burst.stiffening_extension.value(), burst.stiffening_extension_sd.value(),
                     bend / (30 + bend));
      energy.add(burst.energy_lost_mj_per_m2.value(), burst.energy_lost_sd_mj_per_m2.value(), 0);
    }
    EXPECT_TRUE(thd.holds()) << cubic;
    EXPECT_TRUE(stiffening.holds()) << cubic;
    EXPECT_TRUE(energy.holds()) << cubic;
  }
}

TEST(Untidy, AStepOnAFilmThatStillAdsorbsHasErrorsThatHold) {
  const std::array<Curve, 4> drifts = {[](double) { return 0; },
                                       [](double t) { return 6 * std::exp(-t / 150); },
                                       [](double t) { return 15 / std::sqrt(1 + t / 30); },
                                       [](double t) { return -1.5 * std::log1p(t / 50); }};
  Coverage time, last;
  for (int seed = 0; seed < 160; ++seed) {
    const StepResponse step =
        steps_in(
            stepped(
                150, drifts[seed % 4], [](double t) { return 10 + 30 * std::exp(-t / 45); }, seed))
            .at(0);
    EXPECT_NEAR(step.relaxation_time_s.value().value, 45, 3) << seed;
    EXPECT_NEAR(step.initial_modulus_mn_per_m.value, 40, 2.5 * step.initial_modulus_mn_per_m.sd);
    EXPECT_EQ(warning_names(step), seed % 4 == 0 ? std::vector<std::string>{}
                                                 : std::vector<std::string>{"drift taken off"});
    time.add(*step.relaxation_time_s, 45);
    last.add(step.final_modulus_mn_per_m.value(), 10);
  }
  EXPECT_TRUE(time.holds());
  EXPECT_TRUE(last.holds());
  for (const Curve& drift : drifts) {
    const StepResponse elastic = steps_in(stepped(150, drift, [](double) { return 40; })).at(0);
    EXPECT_FALSE(elastic.relaxation_time_s);
    EXPECT_NEAR(elastic.final_modulus_mn_per_m.value().value, 40, 0.3);
  }
}

TEST(Untidy, AStepSaysWhenItCannotTellADriftAndGivesNothingImpossible) {
  const Curve drift = [](double t) { return 6 * std::exp(-t / 150); };
  const StepResponse blind =
      steps_in(stepped(
                   4, [&](double t) { return drift(t) / 4; }, [](double) { return 40; }))
          .at(0);
  EXPECT_THAT(warning_names(blind), testing::Contains("drift unknown"));
  const StepResponse leaking = steps_in(stepped(
                                            150, [](double) { return 0; },
                                            [](double t) { return 60 * std::exp(-t / 45) - 20; }))
                                   .at(0);
  EXPECT_THAT(warning_names(leaking), testing::ElementsAre("relaxes too far"));
  EXPECT_FALSE(leaking.final_modulus_mn_per_m || leaking.relaxation_time_s);
}

TEST(Untidy, NoiseAndRoundingAreNoSteps) {
  for (int seed = 0; seed < 10; ++seed) {
    std::mt19937_64 random(seed);
    double wander = 0;
    Series series = Series{.area_noise = 0}.add(300, [&](double) {
      wander = 0.995 * wander + 8e-4 * std::normal_distribution()(random);
      return std::pair{wander, 0.0};
    });
    EXPECT_THAT(steps_in(series), testing::IsEmpty()) << seed;
    for (Reading& reading : series.readings)
      reading.area = std::round(50 - reading.time_s / 60) / 10;
    EXPECT_THAT(steps_in(series), testing::IsEmpty()) << seed;
  }
}

TEST(Untidy, NoModelHasAModulusBelowZero) {
  std::mt19937_64 random(1);
  int fits = 0;
  for (int trial = 0; trial < 50; ++trial) {
    std::vector<Modulus> bursts;
    for (const double frequency_hz : {0.01, 0.03, 0.1}) {
      std::normal_distribution scatter(0.0, 2.0);
      const std::complex<double> modulus(30 + scatter(random),
                                         1 + 0.05 / frequency_hz + scatter(random));
      bursts.push_back({.frequency_hz = frequency_hz,
                        .modulus_mn_per_m = std::abs(modulus),
                        .phase_deg = 1,
                        .storage_mn_per_m = modulus.real(),
                        .storage_sd_mn_per_m = 0.1,
                        .loss_mn_per_m = modulus.imag(),
                        .loss_sd_mn_per_m = 0.1,
                        .strain_amplitude = 0.05});
    }
    for (const RelaxationFit& fit : fit_relaxation_models(bursts)) {
      ++fits;
      EXPECT_GE(fit.equilibrium_mn_per_m.value_or(Estimate{}).value, 0);
      EXPECT_GT(fit.limit_mn_per_m.value, fit.equilibrium_mn_per_m.value_or(Estimate{}).value);
    }
  }
  EXPECT_GT(fits, 80);
}

TEST(Untidy, WhatMovedAndGaveNothingIsSaidToBeLeftOut) {
  const auto left_out_of = [](const Series& series) {
    std::vector<std::array<double, 2>> spans;
    series.play({.on_step = [](const StepResponse&) {},
                 .on_left_out =
                     [&](double from_s, double to_s, double) {
                       spans.push_back({from_s, to_s});
                     }});
    return spans;
  };
  EXPECT_THAT(left_out_of(Series{}.rest(30).swing({}).rest(30).swing({.frequency_hz = 0.3})),
              testing::IsEmpty());
  const auto spans = left_out_of(Series{}
                                     .swing({})
                                     .rest(30)
                                     .swing({.frequency_hz = 0.2, .cycles = 1, .amplitude = 0.02})
                                     .rest(30)
                                     .swing({}));
  ASSERT_EQ(spans.size(), 1);
  EXPECT_THAT(spans[0], testing::ElementsAre(testing::Lt(90), testing::Gt(93)));
}

// A film of 150 mN/m that collapses at 5 mN/m, which is 26 % of compression from 50.
double collapsing(double strain) { return std::max(150 * std::log1p(strain), -45.0); }

TEST(Compression, ARampGivesItsModulusAlongItAndItsCollapse) {
  for (const double change : {-0.45, -0.2}) {
    std::vector<Compression> ramps;
    Series{}
        .rest(20)
        .add(100,
             [&](double t) {
               return std::pair{change * t / 100, collapsing(change * t / 100)};
             })
        .add(20,
             [&](double) {
               return std::pair{change, collapsing(change)};
             })
        .play({.on_step = [](const StepResponse&) {},
               .on_compression = [&](const Compression& ramp) { ramps.push_back(ramp); }});
    ASSERT_EQ(ramps.size(), 1);
    EXPECT_NEAR(ramps[0].start_s, 20, 1);
    EXPECT_NEAR(ramps[0].end_s, 120, 1);
    Coverage modulus;
    for (const Compression::Point& point : ramps[0].points) {
      if (point.tension_mn_per_m > 7) modulus.add(point.modulus_mn_per_m, 150);
    }
    EXPECT_TRUE(modulus.holds());
    ASSERT_EQ(ramps[0].collapse.has_value(), change < -0.3);
    if (!ramps[0].collapse) continue;
    EXPECT_NEAR(ramps[0].collapse->tension_mn_per_m, 5, 0.3);
    EXPECT_NEAR(ramps[0].collapse->area, 30 * std::exp(-0.3), 0.3);
  }
}

TEST(Compression, EachLargeCycleHasItsExtremesAndItsLoop) {
  std::vector<Modulus> cycles;
  std::vector<Compression> strokes;
  const Rheometer::Listeners listeners = {
      .on_cycle = [&](const Modulus& cycle) { cycles.push_back(cycle); },
      .on_compression = [&](const Compression& stroke) { strokes.push_back(stroke); }};
  Series{}
      .add(30,
           [](double t) {
             const double strain = -0.8 * std::abs(t / 5 - std::round(t / 5));
             return std::pair{strain, collapsing(strain)};
           })
      .play(listeners);
  ASSERT_GE(cycles.size(), 5);
  for (const Modulus& cycle : cycles) {
    EXPECT_NEAR(cycle.extremes.value().least_tension_mn_per_m, 5, 0.1);
    EXPECT_NEAR(cycle.extremes->most_tension_mn_per_m, 50, 0.1);
    EXPECT_NEAR(cycle.extremes->compression_to_least, 1 - std::exp(-0.3), 0.01);
    EXPECT_NEAR(cycle.extremes->hysteresis_mj_per_m2, 0, 0.02);
  }
  EXPECT_NEAR(strokes.at(0).collapse.value().tension_mn_per_m, 5, 0.3);

  cycles.clear();
  Series{.step_s = 0.8}.swing({.modulus = kFilm, .amplitude = 0.1}).play(listeners);
  ASSERT_GE(cycles.size(), 5);
  for (const Modulus& cycle : cycles) {
    EXPECT_NEAR(cycle.extremes.value().least_tension_mn_per_m, 50 - 0.1 * std::abs(kFilm), 0.06);
    EXPECT_NEAR(cycle.extremes->hysteresis_mj_per_m2, kPi * kFilm.imag() * 0.01 / 1.1, 0.02);
  }
}

}  // namespace
}  // namespace tensio::test
