#include <gmock/gmock.h>

#include "rheology/series.h"

namespace tensio::test {
namespace {

using testing::Contains;
using testing::IsEmpty;

void expect_bursts(const Series& series, const std::vector<Drive>& drives, double share = 0.005) {
  const std::vector<Modulus> found = series.moduli();
  ASSERT_EQ(found.size(), drives.size());
  for (std::size_t i = 0; i < drives.size(); ++i) {
    SCOPED_TRACE(i);
    EXPECT_NEAR(found[i].frequency_hz / drives[i].frequency_hz, 1, 2e-3);
    EXPECT_NEAR(found[i].cycles, drives[i].cycles, 0.45);
    EXPECT_NEAR(found[i].strain_amplitude / drives[i].amplitude, 1, 0.01);
    EXPECT_LT(std::abs(std::complex(found[i].storage_mn_per_m, found[i].loss_mn_per_m) /
                           drives[i].modulus -
                       1.0),
              share);
  }
}

TEST(Rheometer, GivesThePapersModulusAndPhaseWithTensionLeading) {
  const auto found = Series{.tension_noise = 0, .area_noise = 0}
                         .swing({.modulus = std::polar(76.3, to_radians(10.4))})
                         .moduli();
  ASSERT_EQ(found.size(), 1);
  EXPECT_NEAR(found[0].modulus_mn_per_m, 76.3, 1e-4);
  EXPECT_NEAR(found[0].phase_deg.value_or(0), 10.4, 1e-4);
  EXPECT_NEAR(found[0].mean_tension_mn_per_m, 50, 1e-4);
  EXPECT_THAT(found[0].warnings, IsEmpty());
}

TEST(Rheometer, IsNotMisledByDriftSpikesOrUnevenTimes) {
  // Ignored, this drift would add 2m/omega = 0.16 mN/m to a response of 2.1.
  Series series{.jitter = 0.6, .drift_per_s = -0.05};
  series.rest(13).swing({}).rest(20);
  for (std::size_t i = 17; i < series.readings.size(); i += 61)
    series.readings[i].tension_mn_per_m += 6;
  for (std::size_t i = 40; i < series.readings.size(); i += 97) series.readings[i].area *= 1.2;
  expect_bursts(series, {{}});
}

TEST(Rheometer, FindsAnyFrequencyFromFourFramesACycleToThousands) {
  for (const double frames_per_cycle : {4.0, 4.7, 6.0, 11.3, 50.0, 3000.0, 40000.0}) {
    SCOPED_TRACE(frames_per_cycle);
    const Drive drive{.frequency_hz = 10 / frames_per_cycle,
                      .cycles = frames_per_cycle < 100 ? 25.0 : 4.0};
    expect_bursts(Series{}.rest(2 / drive.frequency_hz).swing(drive), {drive}, 0.008);
  }
}

TEST(Rheometer, PartsTheStepsOfASweepWithOrWithoutRests) {
  for (const double rest_s : {0.0, 3.0, 60.0}) {
    SCOPED_TRACE(rest_s);
    const std::vector<Drive> drives = {
        {0.02, 5, {20, 9}},      {0.05, 5, {30, 9}},      {0.06, 6, {33, 8}}, {0.2, 9, {45, 5}},
        {0.2, 8, {42, 6}, 0.06}, {0.2, 6, {35, 7}, 0.12}, {0.01, 3, {15, 8}}};
    Series series{.jitter = 0.2};
    for (const Drive& drive : drives) series.swing(drive).rest(rest_s);
    expect_bursts(series, drives);
  }
}

TEST(Rheometer, BridgesMissingFramesButNotARefill) {
  Series gappy;
  gappy.swing({.cycles = 10});
  std::erase_if(gappy.readings,
                [](const Reading& reading) { return reading.time_s > 43 && reading.time_s < 59; });
  expect_bursts(gappy, {{.cycles = 10}});

  Series refilled;
  refilled.swing({.cycles = 12});
  for (Reading& reading : refilled.readings) reading.area *= reading.time_s > 60 ? 1.15 : 1;
  expect_bursts(refilled, {{}, {}});
}

TEST(Rheometer, GivesOneResultForALongBurst) {
  const Drive drive{.frequency_hz = 0.77, .cycles = 3000};
  expect_bursts(Series{}.swing(drive), {drive}, 3e-4);
}

TEST(Rheometer, FirstEstimateComesByTheSecondCycleAtAnyStartingPhase) {
  for (double start = 0; start < 1; start += 0.1) {
    Series series;
    series.swing({.cycles = 5});
    std::optional<double> first_s;
    double now_s = 0;
    Rheometer rheometer({.on_running_estimate = [&](const Modulus& modulus) {
      if (!first_s) first_s = now_s;
      EXPECT_NEAR(modulus.storage_mn_per_m, 40, 0.5);
    }});
    for (const Reading& reading : series.readings) {
      now_s = reading.time_s;
      if (now_s >= 10 * start) rheometer.add(reading);
    }
    EXPECT_LE(first_s.value_or(99) / 10 - start, 2) << start;
  }
}

TEST(Rheometer, EndsABurstWhenTheDropIsLost) {
  int finals = 0;
  Rheometer rheometer({.on_burst = [&](const Modulus&) { ++finals; }});
  Series series;
  for (const Reading& reading : series.swing({}).readings) rheometer.add(reading);
  EXPECT_EQ(finals, 0);
  rheometer.advance_to(130);
  EXPECT_EQ(finals, 1);
}

TEST(Rheometer, ADropAtRestGivesNoModulusHoweverItWanders) {
  for (const double area_noise : {0.0, 0.003, 0.1}) {
    Series series{.area_noise = area_noise};
    double wander = 0;
    series.add(10000, [&](double time_s) {
      wander = 0.999 * wander + 1e-4 * std::normal_distribution()(series.random);
      return std::pair{wander - 1e-5 * time_s, 0.0};
    });
    EXPECT_THAT(series.moduli(), IsEmpty()) << area_noise;
  }
}

TEST(Rheometer, ACleanLiquidHasNoPhase) {
  const auto found = Series{}.swing({.modulus = 0}).moduli();
  ASSERT_EQ(found.size(), 1);
  EXPECT_LT(found[0].modulus_mn_per_m, 0.1);
  EXPECT_FALSE(found[0].phase_deg);
  EXPECT_THAT(warning_names(found[0]), Contains("response under the noise"));
}

TEST(Rheometer, WarnsOfWhatIsNotToBeTrusted) {
  const auto warnings_of = [](const Drive& drive) {
    return warning_names(Series{}.swing(drive).moduli().at(0));
  };
  EXPECT_THAT(warnings_of({.cycles = 2.2}), Contains("few cycles"));
  EXPECT_THAT(warnings_of({.frequency_hz = 1.7, .cycles = 20}), Contains("few frames a cycle"));
  EXPECT_THAT(warnings_of({.modulus = {40, -3}}), Contains("negative phase"));
  EXPECT_THAT(warnings_of({.modulus = {-10, 20}}), Contains("negative storage"));
}

TEST(Rheometer, NinetyFivePercentIntervalsHoldTheTruth) {
  for (const double noise_memory : {0.0, 0.9, 0.995}) {
    std::mt19937_64 random(31);
    std::uniform_real_distribution share(0.0, 1.0);
    constexpr int kBursts = 1000;
    std::array<int, 4> held{};
    for (int burst = 0; burst < kBursts; ++burst) {
      const Drive drive{0.1 + 0.4 * share(random), 3 + 17 * square(share(random)),
                        std::polar(10 + 60 * share(random), 0.8 * share(random))};
      Series series{.jitter = 0.3 * share(random),
                    .tension_noise = 0.05,
                    .noise_memory = noise_memory,
                    .drift_per_s = 0.01,
                    .random = std::mt19937_64(random())};
      const auto found = series.rest(5).swing(drive).rest(5).moduli();
      ASSERT_EQ(found.size(), 1) << burst;
      const Modulus& got = found[0];
      const auto holds = [](double value, double truth, double sd) {
        return std::abs(value - truth) < 1.96 * sd ? 1 : 0;
      };
      held[0] += holds(got.modulus_mn_per_m, std::abs(drive.modulus), got.modulus_sd_mn_per_m);
      held[1] += holds(got.phase_deg.value_or(99), to_degrees(std::arg(drive.modulus)),
                       got.phase_sd_deg.value_or(0));
      held[2] += holds(got.storage_mn_per_m, drive.modulus.real(), got.storage_sd_mn_per_m);
      held[3] += holds(got.loss_mn_per_m, drive.modulus.imag(), got.loss_sd_mn_per_m);
    }
    EXPECT_THAT(held, testing::Each(testing::AllOf(testing::Ge(920), testing::Le(980))))
        << noise_memory;
  }
}

}  // namespace
}  // namespace tensio::test
