#include "control/heat_keeper.h"

#include <gmock/gmock.h>

#include "simulate/virtual_furnace.h"

namespace tensio {
namespace {

struct KeptFurnace {
  explicit KeptFurnace(const FurnaceSettings& settings = {}, double most_c = 1000,
                       std::uint64_t seed = 1)
      : furnace(settings, seed),
        keeper({most_c, 120}, HeatLoop(std::nullopt),
               [this](const Diagnostic& notice) { notices.push_back(notice); }) {}

  // Until the time is up or the heat has gone off. Gives the sample's lowest and highest.
  std::pair<double, double> run(double seconds) {
    std::pair<double, double> range{INFINITY, -INFINITY};
    for (const double until_s = time_s + seconds; time_s < until_s && keeper.state().target_c;
         time_s += 0.5) {
      furnace.advance_to(time_s);
      if (const auto cause = keeper.update(time_s, reading_of(furnace.read_c())))
        keeper.switch_off(cause);
      furnace.set_power(keeper.state().power.value());
      range = {std::min(range.first, furnace.sample_c()),
               std::max(range.second, furnace.sample_c())};
    }
    return range;
  }

  ThermostatReading reading_of(double celsius) {
    if (celsius < least_c) return {.celsius = least_c, .is_under_range = true};
    return {sensor(celsius)};
  }

  [[nodiscard]] bool went_off_for(StopCause cause) const {
    const HeatState& state = keeper.state();
    return state.fault && state.fault->is(cause) && state.power == 0 &&
           notices.back().is(Notice::kHeatOff);
  }

  VirtualFurnace furnace;
  std::vector<Diagnostic> notices;
  HeatKeeper keeper;
  std::function<std::optional<double>(double)> sensor = [](double celsius) { return celsius; };
  double least_c = -INFINITY;  // that its sensor can read
  double time_s = 0;
};

TEST(HeatKeeper, AStepOfAHundredKelvinHardlyOvershootsOnAnyFurnace) {
  std::mt19937_64 random(1);
  const auto around = [&](double middle, double ratio) {
    return middle * std::pow(ratio, std::uniform_real_distribution(-1.0, 1.0)(random));
  };
  for (int seed = 0; seed < 25; ++seed) {
    KeptFurnace kept({.full_power_k = around(900, 2),
                      .element_s = around(15, 4),
                      .body_s = around(400, 3),
                      .sensor_s = around(4, 3),
                      .noise_k = around(0.03, 3)},
                     1000, seed);
    for (const double target_c : {122, 222}) {
      kept.keeper.aim(target_c, {});
      double highest_c = 0;
      for (int minute = 0; minute < 120 && !kept.keeper.state().is_steady; ++minute)
        highest_c = std::max(highest_c, kept.run(60).second);
      EXPECT_TRUE(kept.keeper.state().is_steady) << seed;
      const auto [lowest_held_c, highest_held_c] = kept.run(600);
      EXPECT_LT(highest_c, target_c + 2) << seed;
      EXPECT_NEAR(lowest_held_c, target_c, 0.2) << seed;
      EXPECT_NEAR(highest_held_c, target_c, 0.2) << seed;
    }
    ASSERT_EQ(kept.notices.size(), 1) << seed << kept.notices.back().text();
    EXPECT_TRUE(kept.notices[0].is(Notice::kHeaterLearnt));
  }
}

TEST(HeatKeeper, AWeakHeaterAndAFurnaceThatCoolsRaiseNoAlarm) {
  KeptFurnace cuvette({.full_power_k = 35, .element_s = 8, .body_s = 200});
  cuvette.keeper.aim(37, {});
  EXPECT_LT(cuvette.run(1500).second, 37.3);
  EXPECT_TRUE(cuvette.keeper.state().is_steady);

  KeptFurnace furnace;
  furnace.keeper.aim(500, {});
  furnace.run(2000);
  furnace.keeper.aim(200, {});
  EXPECT_GT(furnace.run(3000).first, 198);
  EXPECT_TRUE(furnace.keeper.state().is_steady);
}

TEST(HeatKeeper, AnOpenSensorOrALimitPassedSwitchesTheHeatOffAtOnce) {
  for (const std::optional<double> reading : {std::optional<double>(), std::optional(151.0)}) {
    KeptFurnace kept({}, 150);
    kept.keeper.aim(120, {});
    kept.run(300);
    kept.sensor = [&](double) { return reading; };
    kept.run(0.5);
    EXPECT_TRUE(kept.went_off_for(reading ? StopCause::kTooHot : StopCause::kSensorOpen));
  }
}

TEST(HeatKeeper, ASensorThatFellOutOrSticksSwitchesTheHeatOff) {
  for (const double when_s : {0, 400, 2000}) {
    for (const bool sticks : {false, true}) {
      KeptFurnace kept;
      kept.keeper.aim(300, {});
      kept.run(when_s);
      const double last_c = kept.furnace.read_c();
      kept.sensor = [&](double) {
        return sticks ? last_c - 0.3 : 22 + 0.03 * std::sin(kept.time_s);
      };
      const double highest_c = kept.run(1e5).second;
      EXPECT_TRUE(kept.went_off_for(StopCause::kNoEffect)) << when_s << sticks;
      EXPECT_LT(highest_c, sticks ? 400 : 480) << when_s << sticks;
    }
  }
}

TEST(HeatKeeper, ATypeBCoupleIsWarmedIntoItsRangeButNotForEver) {
  KeptFurnace kept({.full_power_k = 1800}, 1500);
  kept.least_c = 95;
  kept.keeper.aim(900, {});
  kept.run(20);
  EXPECT_FALSE(kept.keeper.state().celsius);
  EXPECT_LT(kept.run(6000).second, 902);
  EXPECT_TRUE(kept.keeper.state().is_steady);

  KeptFurnace reversed({.full_power_k = 1800}, 1500);
  reversed.least_c = 1e4;
  reversed.keeper.aim(900, {});
  EXPECT_LT(reversed.run(6000).second, 300);
  EXPECT_TRUE(reversed.went_off_for(StopCause::kStillUnderRange));
}

TEST(HeatKeeper, ABathIsSteadyOnlyOnceItsProbeIs) {
  HeatKeeper keeper({90, 600}, std::nullopt, [](const Diagnostic&) {});
  keeper.aim(40, {});
  double time_s = 0;
  for (; !keeper.state().is_steady; ++time_s)
    ASSERT_FALSE(keeper.update(time_s, {39 - 10 * std::exp(-time_s / 100), 40}));
  // The slope in the window's middle is 0.1 K/min after 100 ln(60) seconds.
  EXPECT_NEAR(time_s, 100 * std::log(60) + 30, 3);
}

}  // namespace
}  // namespace tensio
