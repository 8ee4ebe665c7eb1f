// The doser's stage and each real driver, against an emulated pump on a virtual clock.
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <map>
#include <memory>
#include <string>

#include "common/errors.h"
#include "common/numbers.h"
#include "control/programme.h"
#include "doser/doser_stage.h"
#include "model/diagnostics.h"
#include "model/states.h"
#include "support/device_benches.h"
#include "support/scratch.h"

namespace tensio::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

const Programme kTenCycles = {{.kind = DoseStep::Kind::kSine,
                               .seconds = 50,
                               .amplitude = 0.05,
                               .frequency_hz = 0.2,
                               .cycles = 10}};

DoseStep sine_of(double amplitude, double frequency_hz, int cycles) {
  return {.kind = DoseStep::Kind::kSine,
          .seconds = cycles / frequency_hz,
          .amplitude = amplitude,
          .frequency_hz = frequency_hz,
          .cycles = cycles};
}

// Of the true area over the last four cycles: its fundamental, and its distortion.
std::array<double, 2> amplitude_and_thd(const PumpBench& bench, double frequency_hz) {
  constexpr int kPoints = 800;
  std::array<std::complex<double>, 10> sums{};
  for (int i = 0; i < kPoints; ++i) {
    const double cycles = 4.0 * i / kPoints;
    const double travel_ul =
        bench.device->travel_at(bench.clock.steady_s() - cycles / frequency_hz);
    const double area = std::pow(PumpBench::kRestMm3 + travel_ul, 2.0 / 3);
    for (int k = 0; k < std::ssize(sums); ++k) sums[k] += std::polar(area, 2 * kPi * k * cycles);
  }
  double harmonics = 0;
  for (int k = 2; k < std::ssize(sums); ++k) harmonics += std::norm(sums[k]);
  return {2 * std::abs(sums[1] / sums[0]), std::sqrt(harmonics) / std::abs(sums[1])};
}

class EachPump : public testing::TestWithParam<std::string> {
 protected:
  static const std::string& driver() { return GetParam(); }
  static bool has_a_start_key() { return GetParam() != "grbl"; }
};

INSTANTIATE_TEST_SUITE_P(DoserStage, EachPump, testing::Values("ne1000", "harvard", "grbl"),
                         [](const auto& model) { return model.param; });

TEST_P(EachPump, ADoseIsCountedByTheClockWhateverTheFramesClaim) {
  for (const double claimed : {60, 20, 7}) {
    PumpBench bench(driver(), {.limits = {.travel_ul = 1.5}});
    bench.claimed_frames_per_s = claimed;
    bench.dose(1);
    bench.run(10);
    EXPECT_EQ(bench.state().activity, DoseActivity::kIdle) << bench.fault();
    EXPECT_NEAR(bench.device->travel_ul, 1, 0.01);
    EXPECT_NEAR(bench.state().travel_ul, bench.device->travel_ul, 0.005);
    EXPECT_FALSE(bench.device->is_running());
  }
}

TEST_P(EachPump, ASineOverASlowLineTurnsRoundTwiceACycle) {
  PumpBench bench(driver(), {.programme = kTenCycles});
  bench.faults.latency_s = 0.02;
  const int writes = bench.device->memory_writes;
  bench.run(20);
  bench.device->furthest_ul = 0;
  bench.run(32);
  EXPECT_EQ(bench.state().activity, DoseActivity::kDone) << bench.fault();
  EXPECT_NEAR(bench.device->furthest_ul, 12 * (std::pow(1.05, 1.5) - 1), 0.03);
  EXPECT_LE(bench.device->reversals, 22);
  EXPECT_LE(bench.device->memory_writes - writes, 24);
  EXPECT_THAT(bench.notices, testing::SizeIs(1));
}

TEST_P(EachPump, WhatWasChangedAtItsKeypadIsNotBelieved) {
  PumpBench bench(driver(), {.limits = {.rate_ul_per_s = 0.5, .travel_ul = 2}});
  bench.device->fiddle();
  bench.run(3);
  bench.dose(-1);
  bench.run(10);
  EXPECT_NEAR(bench.device->travel_ul, -1, 0.01);
  EXPECT_LT(bench.device->fastest_ul_per_s, 0.501);
}

TEST_P(EachPump, ItsKeyStopsAHoldWithAFault) {
  if (!has_a_start_key()) GTEST_SKIP() << "nothing on the board starts it";
  for (const double seconds : {0.5, 1.3, 4.0, 9.1}) {
    PumpBench bench(driver(), {.programme = Programme{{.seconds = 100}}});
    bench.run(seconds);
    bench.device->press_key();
    bench.run(1);
    EXPECT_THAT(bench.fault(), HasSubstr("at its")) << seconds;
    EXPECT_FALSE(bench.device->is_running());
  }
}

TEST_P(EachPump, AStopIsConfirmedByThePumpOrIsAnError) {
  PumpBench bench(driver(), {});
  bench.device->press_key();
  bench.ask(&v1::Request::mutable_stop_pump);
  EXPECT_FALSE(bench.device->is_running());
  bench.dose(5);
  bench.run(1);
  bench.faults.is_cut = true;
  EXPECT_THAT([&] { bench.ask(&v1::Request::mutable_stop_pump); },
              ThrowsMessage<UserError>(HasSubstr("has not confirmed")));
  bench.faults.is_cut = false;
  bench.run(5);
  EXPECT_FALSE(bench.device->is_running());
  EXPECT_NO_THROW(bench.ask(&v1::Request::mutable_stop_pump));
  EXPECT_NEAR(bench.state().travel_ul, bench.device->travel_ul, 0.01);
}

TEST_P(EachPump, AStopForStaleSamplesCountsAllTheTravel) {
  PumpBench bench(driver(), {});
  bench.dose(5);
  bench.run(1);
  bench.camera_stalls = true;
  bench.run(1);
  EXPECT_THAT(bench.fault(), HasSubstr("stale samples"));
  EXPECT_GT(bench.device->travel_ul, 1.3);
  EXPECT_NEAR(bench.state().travel_ul, bench.device->travel_ul, 0.01);
}

// These are the times in the manual's table of what happens after a crash.
TEST_P(EachPump, AfterACrashAtAnyMomentItStopsByItself) {
  const std::map<std::string, double> promised_s = {{"ne1000", 2}, {"harvard", 1}, {"grbl", 0.16}};
  const Programme steps = {sine_of(0.05, 0.3, 2),
                           {.kind = DoseStep::Kind::kStep, .seconds = 2, .change = -0.1},
                           {.kind = DoseStep::Kind::kRamp, .seconds = 2, .change = 0.003}};
  int crashes_in_motion = 0;
  for (int seed = 0; seed < 150; ++seed) {
    PumpBench bench(driver(), {.programme = steps}, seed);
    const double crash_s = bench.faults.dead_from_s = bench.clock.steady_s() + 0.071 * seed;
    bench.run(crash_s - bench.clock.steady_s());
    bench.pass(30);
    // A Harvard that crawls ends on a whole microstep, which may take it half a second more.
    const bool crawled = bench.device->travel_ul - bench.device->travel_at(crash_s) < 0.005 &&
                         bench.device->travel_at(crash_s) - bench.device->travel_ul < 0.005;
    const double leeway_s = driver() == "harvard" && crawled ? 0.5 : 0.02;
    EXPECT_LT(bench.device->last_running_s - crash_s, promised_s.at(driver()) + leeway_s) << seed;
    crashes_in_motion += bench.device->last_running_s > crash_s ? 1 : 0;
    bench.kill();
  }
  EXPECT_GT(crashes_in_motion, 80);
}

TEST_P(EachPump, AfterACrashAndAPowerCutItStaysAtRest) {
  PumpBench bench(driver(), {}, 1,
                  [](EmulatedPump& pump) { pump.restarts_after_a_power_cut = true; });
  bench.dose(-10);
  bench.run(1);
  bench.kill();
  bench.device->cut_power(3);
  bench.pass(10);
  EXPECT_FALSE(bench.device->is_running());
  EXPECT_EQ(std::ranges::count(bench.notice_names(), "restart switched off"), driver() == "ne1000");
}

TEST_P(EachPump, UnpluggedInADoseItRaisesTheAlarmUntilItIsBack) {
  PumpBench bench(driver(), {});
  bench.dose(5);
  bench.run(1);
  bench.faults.is_unplugged = true;
  bench.run(5);
  v1::Dose dose = bench.status().dose();
  EXPECT_THAT(bench.notice_names(), ElementsAre("stop not confirmed"));
  EXPECT_THAT(dose.alarm(), HasSubstr("unplugged"));
  EXPECT_TRUE(dose.stale());
  EXPECT_NEAR(dose.plunger_ul(), bench.device->travel_ul, dose.plunger_doubt_ul());
  EXPECT_THAT([&] { bench.dose(1); }, is_refused("pump fault"));

  bench.faults.is_unplugged = false;
  bench.run(5);
  dose = bench.status().dose();
  EXPECT_THAT(bench.notice_names(),
              ElementsAre("stop not confirmed", "stop confirmed", "pump stopped"));
  EXPECT_TRUE(dose.alarm().empty() && !dose.stale());
  EXPECT_THAT(dose.fault(), HasSubstr("in order again"));
  // Opening its port resets a GRBL board, which then no longer knows where its last jogs ended.
  EXPECT_LT(dose.plunger_doubt_ul(), driver() == "grbl" ? 0.6 : 0.005);
  EXPECT_NEAR(dose.plunger_ul(), bench.device->travel_ul, dose.plunger_doubt_ul() + 0.005);
  const double before_ul = bench.device->travel_ul;
  bench.dose(-1);
  bench.run(5);
  EXPECT_NEAR(bench.device->travel_ul, before_ul - 1, 0.01);
  EXPECT_TRUE(bench.rack->close());
}

TEST_P(EachPump, APowerCutAtRestIsNoAlarmAndItIsSetUpAgain) {
  PumpBench bench(driver(), {});
  bench.dose(1);
  bench.run(5);
  bench.device->cut_power(4);
  bench.run(3);
  EXPECT_THAT(bench.fault(), HasSubstr("does not answer"));
  bench.run(8);
  EXPECT_EQ(bench.fault(), "");
  EXPECT_THAT(bench.notice_names(), ElementsAre("device lost", "device back"));
  const int writes = bench.device->memory_writes;
  bench.dose(1);
  bench.run(5);
  EXPECT_NEAR(bench.device->travel_ul, 2, 0.02);
  EXPECT_NEAR(bench.status().dose().plunger_ul(), 2, 0.02);
  EXPECT_LE(bench.device->memory_writes - writes, 2);
}

TEST_P(EachPump, AnotherPumpUnderItsNameIsLeftAlone) {
  const auto stranger = emulated_pump(driver());
  stranger->serial_number = 2;
  PumpBench bench(driver(), {});
  bench.dose(5);
  bench.run(1);
  bench.faults.is_unplugged = true;
  bench.run(8);
  bench.faults = {.stranger = stranger.get()};
  stranger->press_key();
  const bool was_running = stranger->is_running();
  bench.run(8);
  EXPECT_THAT(bench.status().dose().alarm(), HasSubstr("another device"));
  EXPECT_FALSE(bench.rack->close());
  EXPECT_EQ(stranger->memory_writes, 0);
  EXPECT_EQ(stranger->is_running(), was_running);
}

TEST_P(EachPump, AStopArrivesThoughNoReplyDoes) {
  PumpBench bench(driver(), {});
  bench.dose(5);
  bench.run(1);
  bench.faults.loses_every_reply = true;
  const double asked_s = bench.clock.steady_s();
  EXPECT_THAT([&] { bench.ask(&v1::Request::mutable_stop_pump); }, is_refused("not confirmed"));
  bench.run(10);
  EXPECT_LT(bench.device->last_running_s, asked_s + 0.05);
}

TEST_P(EachPump, ThePlungerIsKeptThroughRestartsAndCrashesUntilItIsRefilled) {
  const Scratch folder;
  const auto record = [&] {
    return std::make_shared<PlungerRecord>(folder / "plunger.toml", 16.7);
  };
  PumpBench bench(driver(), {.limits = {.travel_ul = 20}, .virtual_plunger = record()});
  const auto start_again = [&] {
    bench.dose_settings.virtual_plunger = record();
    bench.start();
    bench.run(1);
  };
  bench.dose(6);
  bench.run(10);
  EXPECT_TRUE(bench.rack->close());
  start_again();
  EXPECT_EQ(bench.status().dose().travel_ul(), 0);
  EXPECT_NEAR(bench.status().dose().plunger_ul(), 6, 0.01);
  EXPECT_THAT([&] { bench.dose(14.1); }, is_refused("refilled"));

  bench.dose(10);
  bench.run(2);
  bench.kill();
  bench.pass(10);
  start_again();
  const v1::Dose dose = bench.status().dose();
  EXPECT_NEAR(dose.plunger_ul(), bench.device->travel_ul, dose.plunger_doubt_ul());
  EXPECT_LT(dose.plunger_doubt_ul(), 4);

  bench.rack.reset();
  folder.write("plunger.toml", "");
  start_again();
  EXPECT_FALSE(bench.status().dose().has_plunger_ul());
  EXPECT_THAT([&] { bench.dose(1); }, is_refused("plunger unknown"));
  bench.ask(&v1::Request::mutable_refilled);
  EXPECT_TRUE(bench.notices.back().is(Notice::kSyringeRefilled));
  bench.rack.reset();
  start_again();
  EXPECT_NO_THROW(bench.dose(20));
}

TEST(DoserStage, APlungerFileOfVersionOneIsRead) {
  const Scratch folder;
  folder.write("plunger.toml", "version = 1\nleast_mm = -0.5\nmost_mm = 1.5\n");
  const PlungerRecord record(folder / "plunger.toml", 10);
  EXPECT_DOUBLE_EQ(record.range().value().middle_ul(), 5);
  EXPECT_DOUBLE_EQ(record.range().value().doubt_ul(), 10);
}

TEST(DoserStage, APlungerThatCannotBeSavedIsNamedAndCountedAllTheSame) {
  PumpBench bench("grbl", {.virtual_plunger = std::make_shared<PlungerRecord>("/proc/none/x", 10)});
  bench.dose(1);
  bench.run(4);
  EXPECT_THAT(bench.notice_names(), ElementsAre("plunger not kept"));
  EXPECT_NEAR(bench.status().dose().plunger_ul(), 1, 0.01);
}

TEST(DoserStage, AHarvardMakesASineAtItsOwnPaceOrRefusesItBeforehand) {
  struct Case {
    double command_s, frequency_hz, most_thd;
  };
  for (const Case& each : {Case{0.005, 0.5, 0.01}, Case{0.005, 1, 0.03}, Case{0.05, 0.2, 0.01},
                           Case{0.05, 0.5, 0.03}}) {
    for (const int seed : {0, 1}) {
      SCOPED_TRACE(testing::Message() << each.command_s << " s, " << each.frequency_hz << " Hz");
      PumpBench bench("harvard", {.programme = Programme{sine_of(0.03, each.frequency_hz, 12)}},
                      seed, [&](EmulatedPump& pump) { pump.command_s = each.command_s; });
      bench.run(10 / each.frequency_hz);
      const auto [amplitude, thd] = amplitude_and_thd(bench, each.frequency_hz);
      EXPECT_EQ(bench.fault(), "");
      EXPECT_NEAR(amplitude, 0.03, 0.0006);
      EXPECT_LT(thd, each.most_thd);
      EXPECT_LT(bench.device->furthest_ul, 1.25 * PumpBench::kRestMm3 * 1.5 * 0.03);
    }
  }
  const PumpBench bench("harvard", {.programme = Programme{{.seconds = 9}, sine_of(0.03, 1, 9)}}, 1,
                        [](EmulatedPump& pump) { pump.command_s = 0.05; });
  EXPECT_THAT(bench.fault(), HasSubstr("too fast: step 2"));
  EXPECT_EQ(bench.device->furthest_ul, 0);
}

TEST(DoserStage, AHarvardThatOnlyInfusesRefusesWhatNeedsMore) {
  PumpBench bench("harvard", {.programme = kTenCycles}, 1,
                  [](EmulatedPump& pump) { pump.only_infuses = true; });
  EXPECT_THAT(bench.fault(), HasSubstr("only infuses"));
  EXPECT_THAT([&] { bench.dose(-1); }, is_refused("only infuses"));
  bench.dose(1);
  bench.run(5);
  EXPECT_NEAR(bench.device->travel_ul, 1, 0.01);
}

TEST(DoserStage, AHarvardThatEndsAMicrostepShortOfItsTargetGoesOn) {
  PumpBench bench("harvard", {.limits = {.rate_ul_per_s = 0.2}});
  bench.dose(2);
  for (int hang = 0; hang < 5; ++hang) {
    bench.run(1);
    bench.pass(1.1);
    EXPECT_FALSE(bench.device->is_running());
  }
  bench.run(5);
  EXPECT_EQ(bench.fault(), "");
  EXPECT_NEAR(bench.device->travel_ul, 2, 0.01);
}

TEST(DoserStage, AnNe1000WhoseWatchdogRanOutAtRestIsNoFault) {
  PumpBench bench("ne1000", {});
  bench.pass(3);
  bench.run(1);
  bench.dose(1);
  bench.run(4);
  EXPECT_THAT(bench.notices, testing::IsEmpty());
  EXPECT_NEAR(bench.device->travel_ul, 1, 0.01);
}

TEST(DoserStage, ABoardThatLetsItsMotorGoIsNamed) {
  const PumpBench bench("grbl", {}, 1, [](EmulatedPump& pump) { pump.idle_delay_ms = 25; });
  EXPECT_THAT(bench.notice_names(), ElementsAre("motor not held"));
  EXPECT_THAT(bench.status().device_warnings(), ElementsAre(HasSubstr("$1=255")));
}

TEST(DoserStage, AmplitudesThatWillBeCutAreNamedBeforeThePumpMoves) {
  const Programme sweep = {{.seconds = 5},
                           sine_of(0.02, 0.4, 3),
                           sine_of(0.1, 0.4, 3),
                           sine_of(0.2, 0.4, 3),
                           sine_of(0.1, 0.4, 3)};
  PumpBench bench("grbl", {.programme = sweep, .limits = {.rate_ul_per_s = 3}});
  EXPECT_THAT(bench.notice_names(), ElementsAre("amplitude cut", "amplitude cut"));
  // 70 % of the rate, on a volume that goes with the area to the power of 1.5.
  const double allowed = 0.7 * 3 / (2 * kPi * 0.4 * 1.5 * PumpBench::kRestMm3);
  EXPECT_NEAR(std::get<double>(bench.notices[0].details[2]), 100 * allowed, 7 * allowed);
  bench.run(8);
  EXPECT_FALSE(bench.status().dose().has_asked_amplitude());
  bench.run(8);
  EXPECT_EQ(bench.status().dose().asked_amplitude(), 0.1);
  EXPECT_NEAR(bench.status().dose().allowed_amplitude(), allowed, 0.03 * allowed);
  bench.run(20);
  EXPECT_THAT(bench.notice_names(),
              ElementsAre("amplitude cut", "amplitude cut", "programme done"));
}

TEST(DoserStage, WithoutAScaleAHangingDropIsNotMadeLarger) {
  PumpBench bench("ne1000", {});
  bench.has_a_scale = false;
  bench.dose(5);
  bench.run(2);
  EXPECT_TRUE(bench.state().fault.value().is(StopCause::kNoGuard));
  EXPECT_LT(bench.device->travel_ul, 0.6);
  EXPECT_THAT([&] { bench.dose(1); }, ThrowsMessage<UserError>(HasSubstr("no guard")));
  bench.dose(-1);
  bench.run(4);
  EXPECT_EQ(bench.fault(), "");
}

TEST(DoserStage, AStepThatHoldsTheTensionStopsOnADropThatGivesNone) {
  PumpBench bench("ne1000",
                  {.programme = Programme{{.seconds = 100, .held = Held::kTension, .target = 35}}});
  bench.run(4);
  EXPECT_TRUE(bench.state().fault.value().is(StopCause::kNoTension));
  EXPECT_EQ(bench.device->travel_ul, 0);
}

TEST(DoserStage, AProgrammeIsSlowedAndThenStoppedAtTheVolumeLimit) {
  PumpBench bench("ne1000", {.programme = Programme{{.seconds = 100, .target = 35}},
                             .limits = {.travel_ul = 2}});
  bench.run(40);
  ASSERT_THAT(bench.notices, testing::SizeIs(2));
  EXPECT_TRUE(bench.notices[0].is(Notice::kNearTheVolumeLimit));
  EXPECT_THAT(bench.fault(), HasSubstr("volume limit"));
  EXPECT_NEAR(bench.device->travel_ul, 1.97, 0.02);
}

TEST(DoserStage, ABoardThatFallsBehindIsAFaultAndNotAShortDose) {
  PumpBench bench("grbl", {});
  bench.device->pace = 0.6;
  bench.dose(2);
  bench.run(5);
  EXPECT_THAT(bench.fault(), HasSubstr("falls behind"));
  EXPECT_NEAR(bench.state().travel_ul, bench.device->travel_ul, 0.02);
}

TEST(DoserStage, ASlowPumpIsNotBlamedOnTheCamera) {
  PumpBench bench("ne1000", {.programme = kTenCycles});
  bench.faults.latency_s = 0.38;
  bench.run(30);
  EXPECT_THAT(bench.fault(), HasSubstr("pump fault"));
}

}  // namespace
}  // namespace tensio::test
