// The doser's stage and each real driver, against an emulated pump on a virtual clock.
#include "doser/doser_stage.h"

#include <gmock/gmock.h>

#include "common/errors.h"
#include "support/emulated_pumps.h"

namespace tensio::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

const Programme kTenCycles = {{.kind = DoseStep::Kind::kSine,
                               .seconds = 50,
                               .amplitude = 0.05,
                               .frequency_hz = 0.2,
                               .cycles = 10}};

// A spherical drop on the pump, and a camera.
class PumpBench {
 public:
  PumpBench(const PumpDriver& driver, DoseSettings settings, std::uint64_t seed = 1)
      : device(emulated_pump(driver.name)), random_(seed) {
    settings.virtual_pump = driver.open(
        Dialogue(std::make_unique<EmulatedLine>(*device, clock, faults, driver.usual_baud, seed),
                 clock, "the pump"),
        {.baud = driver.usual_baud,
         .syringe_mm = kSyringeMm,
         .most_rate_ul_per_s = settings.limits.rate_ul_per_s});
    stage.emplace(
        settings, nullptr, clock, [](const v1::Event&) {},
        [this](const Diagnostic& notice) { notices.push_back(notice); });
    run(0.6);
  }

  // As the doser's thread does: it takes the newest sample, if there is one, and watches.
  void run(double seconds) {
    const double until_s = clock.steady_s() + seconds;
    while (clock.steady_s() < until_s) {
      const double frame = std::floor(clock.steady_s() * frames_per_s + 1e-6);
      if (std::exchange(frame_, frame) != frame && !camera_stalls) {
        stage->note_arrival(sample());
        stage->take(sample());
        if (std::floor(clock.steady_s() * frames_per_s) > frame)
          stage->note_arrival(sample(clock.steady_s()));
      }
      stage->watch();
      pass(std::min(0.02, (frame + 1) / frames_per_s - clock.steady_s()));
    }
  }

  // Without tensio, as when it hangs.
  void pass(double seconds) {
    clock.sleep_until(clock.steady_s() + seconds);
    device->advance_to(clock.steady_s());
  }

  void dose(double volume_ul) {
    v1::Request request;
    request.mutable_dose()->set_volume_ul(volume_ul);
    stage->carry_out(request);
  }

  void ask(v1::Request::Empty* (v1::Request::*command)()) {
    v1::Request request;
    (request.*command)();
    stage->carry_out(request);
  }

  [[nodiscard]] std::string fault() const {
    const std::optional<Diagnostic> cause = stage->state().fault;
    return cause ? cause->text() : "";
  }

  VirtualClock clock;
  LineFaults faults;
  std::unique_ptr<EmulatedPump> device;
  std::vector<Diagnostic> notices;
  std::optional<DoserStage> stage;
  double frames_per_s = 20;
  double claimed_frames_per_s = 20;
  bool camera_stalls = false;
  bool has_a_scale = true;

 private:
  v1::Sample sample(std::optional<double> arrival_s = std::nullopt) {
    v1::Sample sample;
    sample.set_time_s(frame_ / claimed_frames_per_s);
    sample.set_arrival_unix_s(clock.unix_s() - clock.steady_s() +
                              arrival_s.value_or(frame_ / frames_per_s));
    sample.set_geometry("pendant");
    if (!has_a_scale) return sample;
    const double volume_mm3 = 12 + device->travel_ul + 1e-3 * std::normal_distribution()(random_);
    sample.set_volume_mm3(volume_mm3);
    sample.set_area_mm2(std::cbrt(36 * kPi * square(volume_mm3)));
    return sample;
  }

  double frame_ = -1;
  std::mt19937_64 random_;
};

class EachPump : public testing::TestWithParam<std::string> {
 protected:
  static const PumpDriver& driver() {
    return *std::ranges::find(kPumpDrivers, GetParam(), &PumpDriver::name);
  }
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
    EXPECT_EQ(bench.stage->state().activity, DoseActivity::kIdle) << bench.fault();
    EXPECT_NEAR(bench.device->travel_ul, 1, 0.01);
    EXPECT_NEAR(bench.stage->state().travel_ul, bench.device->travel_ul, 0.005);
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
  EXPECT_EQ(bench.stage->state().activity, DoseActivity::kDone) << bench.fault();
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
  EXPECT_NEAR(bench.stage->state().travel_ul, bench.device->travel_ul, 0.01);
}

TEST_P(EachPump, AStopForStaleSamplesCountsAllTheTravel) {
  PumpBench bench(driver(), {});
  bench.dose(5);
  bench.run(1);
  bench.camera_stalls = true;
  bench.run(1);
  EXPECT_THAT(bench.fault(), HasSubstr("stale samples"));
  EXPECT_GT(bench.device->travel_ul, 1.3);
  EXPECT_NEAR(bench.stage->state().travel_ul, bench.device->travel_ul, 0.01);
}

TEST_P(EachPump, AfterACrashItStopsByItself) {
  PumpBench bench(driver(), {});
  bench.dose(-10);
  bench.run(1);
  const double before_ul = bench.device->travel_ul;
  bench.pass(60);
  EXPECT_FALSE(bench.device->is_running());
  const std::map<std::string, double> promised_s = {{"ne1000", 2}, {"harvard", 1}, {"grbl", 0.16}};
  EXPECT_LT(before_ul - bench.device->travel_ul, 1.01 * promised_s.at(GetParam()));
}

TEST_P(EachPump, ThePlungerStaysWithinTheLimitsWhateverGoesWrong) {
  double closest_share = 0;
  for (int seed = 0; seed < 60; ++seed) {
    std::mt19937_64 random(seed);
    const auto between = [&](double least, double most) {
      return std::uniform_real_distribution(least, most)(random);
    };
    const DoseLimits limits{between(0.3, 5), between(0.5, 5)};
    const Programme far = {
        {.kind = DoseStep::Kind::kStep, .seconds = 20, .change = seed % 2 == 0 ? 0.5 : -0.5}};
    PumpBench bench(driver(), {.programme = far, .limits = limits}, seed);
    bench.claimed_frames_per_s = between(5, 100);
    for (int turn = 0; turn < 40; ++turn) {
      const double chance = between(0, 1);
      bench.camera_stalls = chance < 0.1;
      bench.faults = {between(0, 0.03), chance > 0.7 ? 0.1 : 0, chance > 0.8 ? 0.1 : 0,
                      chance > 0.95};
      if (between(0, 1) < 0.1) bench.device->fiddle();
      if (between(0, 1) < 0.15 && !bench.faults.is_cut) bench.device->press_key();
      if (between(0, 1) < 0.1) bench.pass(between(0, 5));
      try {
        const double wish = between(-1.5, 1.5);
        if (std::abs(wish) > 1) bench.ask(&v1::Request::mutable_start_program);
        bench.dose(wish * limits.travel_ul - bench.stage->state().travel_ul);
      } catch (const UserError&) {  // NOLINT(bugprone-empty-catch): busy, or without frames
      }
      bench.run(between(0.1, 2));
    }
    bench.pass(60);
    EXPECT_LE(bench.device->furthest_ul, limits.travel_ul + bench.device->by_hand_ul)
        << "seed " << seed;
    closest_share = std::max(closest_share, bench.device->furthest_ul / limits.travel_ul);
  }
  EXPECT_GT(closest_share, 0.95);
}

TEST(DoserStage, WithoutAScaleAHangingDropIsNotMadeLarger) {
  PumpBench bench(kPumpDrivers[0], {});
  bench.has_a_scale = false;
  bench.dose(5);
  bench.run(2);
  EXPECT_TRUE(bench.stage->state().fault.value().is(StopCause::kNoGuard));
  EXPECT_LT(bench.device->travel_ul, 0.6);
  EXPECT_THAT([&] { bench.dose(1); }, ThrowsMessage<UserError>(HasSubstr("no guard")));
  bench.dose(-1);
  bench.run(4);
  EXPECT_EQ(bench.fault(), "");
}

TEST(DoserStage, AProgrammeIsSlowedAndThenStoppedAtTheVolumeLimit) {
  PumpBench bench(kPumpDrivers[0], {.programme = Programme{{.seconds = 100, .target = 35}},
                                    .limits = {.travel_ul = 2}});
  bench.run(40);
  ASSERT_THAT(bench.notices, testing::SizeIs(2));
  EXPECT_TRUE(bench.notices[0].is(Notice::kNearTheVolumeLimit));
  EXPECT_THAT(bench.fault(), HasSubstr("volume limit"));
  EXPECT_NEAR(bench.device->travel_ul, 1.97, 0.02);
}

TEST(DoserStage, ABoardThatFallsBehindIsAFaultAndNotAShortDose) {
  PumpBench bench(kPumpDrivers[2], {});
  bench.device->pace = 0.6;
  bench.dose(2);
  bench.run(5);
  EXPECT_THAT(bench.fault(), HasSubstr("falls behind"));
  EXPECT_NEAR(bench.stage->state().travel_ul, bench.device->travel_ul, 0.02);
}

TEST(DoserStage, ASlowPumpIsNotBlamedOnTheCamera) {
  PumpBench bench(kPumpDrivers[0], {.programme = kTenCycles});
  bench.faults.latency_s = 0.38;
  bench.run(30);
  EXPECT_THAT(bench.fault(), HasSubstr("pump fault"));
}

}  // namespace
}  // namespace tensio::test
