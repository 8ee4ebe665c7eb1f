#include <random>
#include <utility>

#include <gmock/gmock.h>

#include "present/views/plots.h"
#include "rheology/bursts/budget.h"
#include "rheology/series.h"
#include "rheology/trends/sweep.h"

namespace tensio::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;

// Gives the readings a camera, with the effects that `fill` sets for each strain.
Series& filmed(Series& series, const std::function<void(double, CameraEffects&)>& fill) {
  for (Reading& reading : series.readings) {
    reading.effects[kPixelAspect] = 1;
    fill(reading.area / 30 - 1, reading.effects);
  }
  return series;
}

TEST(Budget, AnErrorThatChangesWithSizeAddsToTheModulusAndOneThatDoesNotScalesIt) {
  Series series;
  const Modulus burst = filmed(series.swing({.modulus = {40, 0}}),
                               [](double strain, CameraEffects& effects) {
                                 effects[kTensionByDistortion] = 0.02 * strain;
                                 effects[kTensionByScale] = 0.01;
                               })
                            .moduli()
                            .at(0);
  EXPECT_NEAR(term_of(burst, ErrorSource::kDistortion), 50 * 0.02, 0.01);
  EXPECT_NEAR(term_of(burst, ErrorSource::kScale), 40 * 0.01, 0.001);
  EXPECT_NEAR(burst.storage_uncertainty_mn_per_m, std::hypot(1, 0.4, burst.storage_sd_mn_per_m),
              0.01);
  EXPECT_NEAR(burst.loss_uncertainty_mn_per_m, burst.loss_sd_mn_per_m, 0.002);
  EXPECT_EQ(burst.budget.front().source, ErrorSource::kDistortion);
}

TEST(Budget, ThePhaseTakesThePartOfAnErrorThatLiesAcrossTheModulus) {
  Series series;
  const Modulus burst =
      filmed(series.swing({.modulus = {0, 40}}),
             [](double strain, CameraEffects& effects) { effects[kTensionByEdge] = 0.02 * strain; })
          .moduli()
          .at(0);
  EXPECT_NEAR(burst.phase_uncertainty_deg.value(), to_degrees(1.0 / 40), 0.02);
  EXPECT_LT(burst.modulus_uncertainty_mn_per_m, 0.06);
}

TEST(Budget, EachSourceThatIsKnownIsATerm) {
  Series series;
  const Modulus burst = filmed(series.swing({}),
                               [](double strain, CameraEffects& effects) {
                                 effects[kPixelAspectUncertainty] = effects[kReadoutUncertaintyS] =
                                     0.001;
                                 effects[kTensionPerAspect] = 2 * strain;
                                 effects[kTensionPerReadoutS] = 25 * strain;
                                 effects[kAreaByHolder] = 5e-4;
                                 effects[kTensionPerStrainByMisfit] = 0.006;
                                 effects[kTensionPerStrainByCompression] = 0.02;
                               })
                            .moduli({.area_in_mm2 = true, .viscosity_mpa_s = 1, .holder_mm = 1})
                            .at(0);
  const double omega = 2 * kPi * 0.1;
  for (const auto& [source, size] :
       {std::pair{ErrorSource::kAspect, 0.1},
        {ErrorSource::kReadout, 0.75},  // of 1.25, what the compression does not account for

        {ErrorSource::kHolder, 0.4},
        {ErrorSource::kMisfit, 0.3},
        {ErrorSource::kCompression, 1},
        {ErrorSource::kEdge, 0},
        {ErrorSource::kInertia, 0.5 * 50 * square(omega) * 1.545e-3 / 9.807},
        {ErrorSource::kDrag, 0.5 * omega * 1.5 * 15.45e-9 / square(5e-4)}}) {
    EXPECT_NEAR(term_of(burst, source), size, 0.01 * size) << short_name(source);
  }
  EXPECT_THAT(warning_names(burst), ElementsAre("compressed"));
}

TEST(Budget, AnotherInstrumentsTableHasTheRandomErrorAloneAndSaysSo) {
  const Modulus burst = Series{}.swing({}).moduli({.area_in_mm2 = true}).at(0);
  EXPECT_EQ(burst.modulus_uncertainty_mn_per_m, burst.modulus_sd_mn_per_m);
  EXPECT_EQ(burst.budget.at(0).source, ErrorSource::kInstrument);
  EXPECT_EQ(burst.budget.at(1).source, ErrorSource::kNoise);
}

TEST(Budget, WhatIsLearntLateCorrectsTheWholeBurst) {
  Series series;
  filmed(series.swing({.cycles = 24}), [](double strain, CameraEffects& effects) {
    effects[kTensionPerAspect] = 4 - 10 * strain;
  });
  // By then the first block of cycles has been added up and forgotten.
  for (Reading& reading : series.readings) {
    const bool learnt = reading.time_s > 205;
    reading.effects[kPixelAspect] = learnt ? 1.005 : 1;
    if (!learnt) reading.tension_mn_per_m *= std::exp(-0.005 * reading.effects[kTensionPerAspect]);
  }
  const std::vector<Modulus> bursts = series.moduli();
  ASSERT_EQ(bursts.size(), 1);
  EXPECT_NEAR(bursts[0].storage_mn_per_m, 40, 0.05);
  EXPECT_NEAR(bursts[0].mean_tension_mn_per_m, 50, 0.01);
}

TEST(Budget, WarningsOnItsFramesReachABurstUnlessTheyAreRare) {
  Series series;
  series.swing({});
  series.readings[100].warnings.add(Warning::kPoorFocus);
  EXPECT_THAT(warning_names(series.moduli().at(0)), IsEmpty());
  for (std::size_t i = 0; i < 300; ++i) series.readings[i].warnings.add(Warning::kTooRound);
  series.readings[400].warnings.add(Warning::kHolderMoved);
  EXPECT_THAT(warning_names(series.moduli().at(0)), ElementsAre("holder moved", "too round"));
}

TEST(Budget, ABlanksFlowIsTakenOffWithinItsRangeOnly) {
  const auto flow_at = [](double hz) { return std::complex(-8 * hz * hz, 2 * hz); };
  const DropFacts facts{.flow = {{{0.1, flow_at(0.1), 0.01}, {0.5, flow_at(0.5), 0.01}}, 50}};
  const auto burst_at = [&](double hz) {
    return Series{.step_s = 0.02}
        .swing({hz, 6, std::complex(40.0, 15.0) + flow_at(hz)})
        .moduli(facts)
        .at(0);
  };
  const Modulus within = burst_at(0.3);
  EXPECT_NEAR(within.storage_mn_per_m, 40, 0.05);
  EXPECT_NEAR(within.loss_mn_per_m, 15, 0.05);
  EXPECT_GT(term_of(within, ErrorSource::kBlank), 0.05);
  EXPECT_THAT(warning_names(within), IsEmpty());
  const Modulus above = burst_at(0.7);
  EXPECT_NEAR(above.storage_mn_per_m, 40 + flow_at(0.7).real(), 0.1);
  EXPECT_THAT(warning_names(above), Contains("outside the blank"));
}

// One camera errs alike in every burst, so more bursts do not shrink what it does to a model.
TEST(Budget, ARelaxationModelsIntervalsHoldWithACameraThatAddsToEveryBurst) {
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal;
  constexpr int kTrials = 60;
  double mean_square = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    const double added = 0.5 * normal(random);
    std::vector<Modulus> bursts;
    for (const double hz : {0.01, 0.02, 0.05, 0.1, 0.2}) {
      const std::complex<double> turn(0, 2 * kPi * hz * 4);
      const std::complex<double> modulus = 15.0 + 45.0 * turn / (1.0 + turn) + added;
      bursts.push_back({.frequency_hz = hz,
                        .modulus_mn_per_m = std::abs(modulus),
                        .phase_deg = 20,
                        .storage_mn_per_m = modulus.real() + 0.02 * normal(random),
                        .storage_sd_mn_per_m = 0.02,
                        .loss_mn_per_m = modulus.imag() + 0.02 * normal(random),
                        .loss_sd_mn_per_m = 0.02,
                        .strain_amplitude = 0.05,
                        .budget = {{ErrorSource::kDistortion, 0.5, true}}});
    }
    const auto fits = fit_relaxation_models(bursts);
    const Estimate limit =
        std::ranges::find(fits, "standard_solid", &RelaxationFit::model)->limit_mn_per_m;
    EXPECT_LT(limit.sd, 0.1 * limit.uncertainty);
    mean_square += square((limit.value - 60) / limit.uncertainty) / kTrials;
  }
  EXPECT_NEAR(std::sqrt(mean_square), 1, 0.25);
}

}  // namespace
}  // namespace tensio::test
