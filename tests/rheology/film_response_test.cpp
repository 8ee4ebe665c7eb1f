// Ageing, non-linear films, sweeps and steps, against closed forms.
#include <algorithm>
#include <cmath>
#include <utility>

#include <gmock/gmock.h>

#include "common/numbers.h"
#include "present/views/plots.h"
#include "rheology/series.h"
#include "rheology/strokes/step_response.h"
#include "rheology/trends/sweep.h"

namespace tensio::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;

constexpr double kOmega = 2 * kPi * 0.1;

// Ten cycles of a 10 % sine, through a film whose tension is a function of strain alone.
Modulus elastic_burst(const std::function<double(double)>& tension_of) {
  return Series{.tension_noise = 0.002, .area_noise = 3e-4}
      .add(100,
           [&](double time_s) {
             return std::pair{0.1 * std::sin(kOmega * time_s),
                              tension_of(0.1 * std::sin(kOmega * time_s))};
           })
      .moduli()
      .at(0);
}

TEST(NonLinear, ALinearFilmTracesAnEllipseAndLosesItsArea) {
  const Modulus burst = Series{}.swing({.cycles = 10}).moduli().at(0);
  EXPECT_NEAR(burst.energy_lost_mj_per_m2.value_or(0), kPi * 15 * square(0.05), 5e-4);
  EXPECT_NEAR(burst.stiffening_extension.value_or(1), 0, 0.02);
  EXPECT_NEAR(burst.stiffening_compression.value_or(1), 0, 0.02);
  ASSERT_EQ(burst.loop_strain.size(), 48);
  for (int i = 0; i < 48; ++i) {
    const std::complex<double> strain = std::polar(0.05, 2 * kPi * i / 48);
    EXPECT_NEAR(burst.loop_strain[i], strain.real(), 1e-4);
    EXPECT_NEAR(burst.loop_tension_mn_per_m[i], 50 + (std::complex(40.0, 15.0) * strain).real(),
                0.015);
  }
}

TEST(NonLinear, ACubicFilmStiffensBothWays) {
  // sin^3 = (3 sin x - sin 3x) / 4; the secant is 40 + 10 and the tangent 40.
  const Modulus burst =
      elastic_burst([](double strain) { return 40 * strain + 1000 * strain * strain * strain; });
  EXPECT_NEAR(burst.modulus_mn_per_m, 47.5, 0.02);
  EXPECT_NEAR(burst.tension_harmonics.at(1), 2.5 / 47.5, 2e-4);
  EXPECT_NEAR(burst.tension_thd.value_or(0), 2.5 / 47.5, 2e-4);
  EXPECT_LT(burst.area_thd.value_or(1), 1e-4);
  EXPECT_NEAR(burst.stiffening_extension.value_or(0), 0.2, 0.005);
  EXPECT_NEAR(burst.stiffening_compression.value_or(0), 0.2, 0.005);
  EXPECT_THAT(warning_names(burst), ElementsAre("non-linear"));
}

TEST(NonLinear, AQuadraticFilmSoftensInExtensionAndStiffensInCompression) {
  const Modulus burst =
      elastic_burst([](double strain) { return 40 * strain - 80 * strain * strain; });
  EXPECT_NEAR(burst.stiffening_extension.value_or(0), 1 - 40.0 / 32, 0.005);
  EXPECT_NEAR(burst.stiffening_compression.value_or(0), 1 - 40.0 / 48, 0.005);
}

TEST(NonLinear, APoorPumpIsNotReadAsANonLinearFilm) {
  const Modulus burst = Series{}
                            .add(100,
                                 [](double time_s) {
                                   const double strain =
                                       std::clamp(0.1 * std::sin(kOmega * time_s), -0.05, 0.05);
                                   return std::pair{strain, 40 * strain};
                                 })
                            .moduli()
                            .at(0);
  EXPECT_NEAR(burst.modulus_mn_per_m, 40, 0.05);
  EXPECT_NEAR(burst.area_thd.value_or(0), 0.231, 0.003);  // of a sine clipped at half its height
  EXPECT_NEAR(burst.tension_thd.value_or(0), 0.231, 0.003);
  EXPECT_THAT(warning_names(burst), ElementsAre("poor drive"));
}

TEST(Ageing, EachCycleHasItsOwnModulus) {
  const auto modulus_at = [](double time_s) { return 60 - 40 * std::exp(-time_s / 200); };
  Series series{.drift_per_s = -0.01};
  series.add(400, [&](double time_s) {
    return std::pair{0.05 * std::sin(kOmega * time_s),
                     0.05 * modulus_at(time_s) * std::sin(kOmega * time_s)};
  });
  std::vector<Modulus> cycles;
  series.play({.on_cycle = [&](const Modulus& cycle) { cycles.push_back(cycle); }});
  EXPECT_EQ(cycles.size(), 40);
  for (const Modulus& cycle : cycles) {
    EXPECT_NEAR(cycle.modulus_mn_per_m, modulus_at(0.5 * (cycle.start_s + cycle.end_s)),
                4 * cycle.modulus_sd_mn_per_m);
    EXPECT_LT(cycle.modulus_sd_mn_per_m, 0.015 * cycle.modulus_mn_per_m);
  }
  EXPECT_THAT(warning_names(series.moduli().at(0)), ElementsAre("ageing"));
}

TEST(Ageing, AModulusThatFallsAndRecoversIsUnsteady) {
  Series series;
  series.add(200, [](double time_s) {
    const double strain = 0.05 * std::sin(kOmega * time_s);
    return std::pair{strain, strain * (30 + 0.3 * std::abs(time_s - 100))};
  });
  EXPECT_THAT(warning_names(series.moduli().at(0)), Contains("unsteady"));
}

std::vector<Modulus> sweep_of(const std::function<std::complex<double>(double omega)>& modulus_at) {
  Series series;
  for (const double hz : {0.01, 0.02, 0.05, 0.1, 0.2, 0.5})
    series.swing({hz, 5, modulus_at(2 * kPi * hz)}).rest(10);
  return series.moduli();
}

TEST(Sweep, EachModelIsRecognisedWithItsParameters) {
  using namespace std::complex_literals;
  const auto diffusing = fit_relaxation_models(sweep_of([](double omega) {
    return 60.0 / (1 + std::sqrt(0.25 / omega) - 1i * std::sqrt(0.25 / omega));
  }));
  const auto relaxing = fit_relaxation_models(
      sweep_of([](double omega) { return 60.0 * 4i * omega / (1.0 + 4i * omega); }));
  const auto solid = fit_relaxation_models(
      sweep_of([](double omega) { return 15.0 + 45.0 * 4i * omega / (1.0 + 4i * omega); }));
  for (const auto& [fits, model] :
       {std::pair{diffusing, "lucassen"}, {relaxing, "maxwell"}, {solid, "standard_solid"}}) {
    const auto fit = std::ranges::find(fits, model, &RelaxationFit::model);
    ASSERT_NE(fit, fits.end());
    EXPECT_NEAR(fit->limit_mn_per_m.value, 60, 4 * fit->limit_mn_per_m.sd) << model;
    EXPECT_NEAR(fit->time_s.value, 4, 4 * fit->time_s.sd) << model;
    EXPECT_LT(fit->time_s.sd, 0.02);
    EXPECT_LT(fit->reduced_chi_square, 3);
    EXPECT_THAT(fit->warnings, IsEmpty());
    EXPECT_THAT(warning_names(fits.back()), Contains("poor fit"));
  }
  EXPECT_EQ(diffusing.front().model, "lucassen");
  EXPECT_NEAR(solid.front().equilibrium_mn_per_m.value().value, 15, 0.05);
}

TEST(Sweep, AModelThatTheSweepCannotFixSaysSo) {
  using namespace std::complex_literals;
  const auto warnings_for = [](const std::function<std::complex<double>(double)>& modulus_at,
                               std::string_view model) {
    const auto fits = fit_relaxation_models(sweep_of(modulus_at));
    const auto fit = std::ranges::find(fits, model, &RelaxationFit::model);
    return fit != fits.end() ? warning_names(*fit) : std::vector<std::string>{};
  };
  EXPECT_THAT(warnings_for([](double omega) { return 60.0 * 500i * omega / (1.0 + 500i * omega); },
                           "maxwell"),
              ElementsAre("outside the sweep"));
  // A spring beside a dashpot is a standard solid only in the limit of an infinite modulus.
  EXPECT_THAT(warnings_for([](double omega) { return 20.0 - omega * omega + 5i * omega; },
                           "standard_solid"),
              Contains("not converged"));
}

TEST(Sweep, TheLinearRangeEndsWhereTheModulusFalls) {
  Series series;
  for (const double amplitude : {0.01, 0.02, 0.04, 0.08, 0.16})
    series.swing({0.1, 6, 50 / (1 + square(amplitude / 0.25)), amplitude});
  const std::vector<Modulus> bursts = series.moduli();
  const auto ranges = linear_ranges(bursts);
  ASSERT_EQ(ranges.size(), 1);
  EXPECT_NEAR(ranges[0].linear_to_strain, 0.04, 1e-4);  // 2.5 % down, and 9 % at the next
  EXPECT_NEAR(ranges[0].non_linear_from_strain.value_or(0), 0.08, 1e-4);
  EXPECT_THAT(fit_relaxation_models(bursts), IsEmpty());
}

std::vector<StepResponse> steps_of(const Series& series) {
  std::vector<StepResponse> steps;
  series.play({.on_step = [&](const StepResponse& step) { steps.push_back(step); }});
  return steps;
}

TEST(Step, EachStepGivesItsRelaxationTime) {
  Series series{.jitter = 0.2};
  series.rest(20)
      .add(150,
           [](double time_s) {
             return std::pair{std::expm1(0.08), 0.08 * (10 + 35 * std::exp(-time_s / 7))};
           })
      .add(100,
           [](double time_s) {
             return std::pair{0.0, -0.08 * 35 * std::exp(-time_s / 12)};
           })
      .swing({});
  series.readings[400].tension_mn_per_m += 5;
  const std::vector<StepResponse> steps = steps_of(series);
  ASSERT_EQ(steps.size(), 2) << steps.at(0).start_s;
  for (const auto& [step, strain, time_s] :
       {std::tuple{steps[0], 0.08, 7.0}, {steps[1], -0.08, 12.0}}) {
    EXPECT_NEAR(step.strain.value, strain, 3e-4);
    EXPECT_NEAR(step.relaxation_time_s.value().value, time_s, 0.06);
    EXPECT_NEAR(step.initial_modulus_mn_per_m.value, 45, 0.6);
    EXPECT_NEAR(step.final_modulus_mn_per_m.value().value, 10, 0.4);
    EXPECT_THAT(step.warnings, IsEmpty());
  }
}

TEST(Step, SaysWhenThereIsNoSingleRelaxationTime) {
  const auto warnings_for = [](const std::function<double(double)>& tension_of) {
    return warning_names(steps_of(Series{}.rest(20).add(100, [&](double time_s) {
                           return std::pair{0.08, tension_of(time_s)};
                         })).at(0));
  };
  EXPECT_THAT(warnings_for([](double) { return 2.0; }), Contains("no relaxation"));
  EXPECT_THAT(warnings_for([](double time_s) { return 4 / std::sqrt(1 + time_s); }),
              Contains("not one exponential"));
  EXPECT_THAT(warnings_for([](double time_s) { return 4 * std::exp(-time_s / 50); }),
              ElementsAre("short hold"));
  EXPECT_THAT(warnings_for([](double time_s) { return 4 * std::exp(-time_s / 0.2); }),
              ElementsAre("slow step"));
  EXPECT_THAT(steps_of(Series{}.rest(30).swing({.frequency_hz = 0.005, .cycles = 3}).rest(30)),
              IsEmpty());
}

TEST(Artefacts, DragInertiaAndShapeResidualsAreWarnedOf) {
  Series slow;
  slow.swing({});
  const Modulus syrup =
      slow.moduli({.area_in_mm2 = true, .viscosity_mpa_s = 100, .holder_mm = 1}).at(0);
  // A sphere of 30 mm2 holds 15.45 mm3, and swings by 7.5 % of that.
  EXPECT_NEAR(syrup.capillary_number.value_or(0),
              0.1 * kOmega * 0.075 * 15.45e-9 / (0.05 * square(5e-4)), 1e-5);
  EXPECT_THAT(warning_names(syrup), ElementsAre("viscous drag"));
  EXPECT_THAT(
      slow.moduli({.area_in_mm2 = true, .viscosity_mpa_s = 1, .holder_mm = 1}).at(0).warnings,
      IsEmpty());
  EXPECT_THAT(
      warning_names(Series{.step_s = 0.005}.swing({5, 10}).moduli({.area_in_mm2 = true}).at(0)),
      ElementsAre("inertia"));
  for (Reading& reading : slow.readings)
    reading.residual_px = 0.1 + std::max(0.0, 0.1 * (30 - reading.area));
  EXPECT_THAT(warning_names(slow.moduli().at(0)), ElementsAre("residuals follow the cycle"));
}

}  // namespace
}  // namespace tensio::test
