// The whole pipeline on the virtual rig. Its clock is virtual too, so no test here waits.
#include <future>

#include <gmock/gmock.h>

#include "common/errors.h"
#include "pipeline/pipeline.h"
#include "rig/rig_devices.h"

namespace tensio::test {
namespace {

using testing::ElementsAre;
using testing::StartsWith;

const Programme kFiveCycles = {{.kind = DoseStep::Kind::kSine,
                                .seconds = 5,
                                .amplitude = 0.03,
                                .frequency_hz = 1,
                                .cycles = 5}};

// It passes rates on until it is broken.
struct BreakablePump : Pump {
  explicit BreakablePump(std::shared_ptr<Pump> inner) : real(std::move(inner)) {}

  void set_rate(double rate_ul_per_s) override {
    last_rate_ul_per_s = rate_ul_per_s;
    if (broken && rate_ul_per_s != 0) throw UserError("the motor has stalled");
    real->set_rate(rate_ul_per_s);
  }
  void stop() override { set_rate(0); }
  [[nodiscard]] double travel_ul() const override { return real->travel_ul(); }
  [[nodiscard]] double coast_s() const override { return real->coast_s(); }

  std::shared_ptr<Pump> real;
  bool broken = false;
  double last_rate_ul_per_s = 0;
};

class RigBench {
 public:
  explicit RigBench(bool concurrent = false)
      : rig_({}, clock),
        pump(std::make_shared<BreakablePump>(rig_.pump())),
        pipeline(
            rig_.input(),
            {.tracker = rig_.tracker_settings(),
             .dose = {.programme = kFiveCycles,
                      .programme_text = "five cycles",
                      .virtual_pump = pump},
             .concurrent = concurrent},
            clock,
            [this](const v1::Event& event) {
              const std::scoped_lock lock(mutex_);
              events.push_back(event);
            },
            [this](const Diagnostic& notice) { notices.push_back(notice.text()); }) {}

  // Up to that frame, with `change` called after each.
  void run(std::uint64_t last_frame, const std::function<void(std::uint64_t)>& change = {}) {
    pipeline.run(*rig_.input().open_own({}), [&](const Frame& frame, const Measurement&) {
      if (change) change(frame.index);
      return frame.index < last_frame;
    });
  }

  // Without what comes with every frame or cycle.
  [[nodiscard]] std::vector<std::string> landmarks() const {
    std::vector<std::string> topics;
    for (const v1::Event& event : events) {
      if (!event.has_sample() && !event.has_dose() && !event.has_cycle() &&
          !event.modulus().provisional())
        topics.emplace_back(topic_of(event));
    }
    return topics;
  }

  [[nodiscard]] std::vector<std::string> moduli() const {
    std::vector<std::string> texts;
    for (const v1::Event& event : events) {
      if (event.has_modulus()) texts.push_back(event.DebugString());
    }
    return texts;
  }

  VirtualClock clock;
  std::vector<v1::Event> events;
  std::vector<std::string> notices;

 private:
  std::mutex mutex_;
  RigDevices rig_;

 public:
  std::shared_ptr<BreakablePump> pump;
  Pipeline pipeline;
};

TEST(Pipeline, RunsAProgrammeToTheFilmsModulus) {
  RigBench bench;
  bench.run(110);
  EXPECT_THAT(bench.landmarks(), ElementsAre("settings", "modulus", "end"));
  EXPECT_THAT(bench.notices, ElementsAre(StartsWith("programme done")));
  EXPECT_EQ(bench.events.front().settings().programme(), "five cycles");
  EXPECT_EQ(bench.events.back().end().frames(), 111);
  EXPECT_DOUBLE_EQ(bench.clock.steady_s(), 5.5);
  const v1::Modulus& burst = std::ranges::find_if(bench.events, [](const v1::Event& event) {
                               return event.has_modulus() && !event.modulus().provisional();
                             })->modulus();
  EXPECT_NEAR(burst.modulus_mn_per_m(), std::abs(RigSettings{}.modulus_at(1)), 0.5);
}

TEST(Pipeline, ABurstIsClosedBeforeTheSettingsThatCloseItWithThreadsOrWithout) {
  std::vector<std::vector<std::string>> moduli;
  for (const bool concurrent : {false, true}) {
    RigBench bench(concurrent);
    bench.run(97, [&](std::uint64_t frame) {
      v1::Settings changes;
      (*changes.mutable_values())["gravity"] = "9.81";
      if (frame == 95) bench.pipeline.tracker().change(changes);
    });
    EXPECT_THAT(bench.landmarks(), ElementsAre("settings", "modulus", "settings", "end"));
    moduli.push_back(bench.moduli());
  }
  EXPECT_EQ(moduli[0], moduli[1]);
}

TEST(Pipeline, ThePumpStopsForGoodWhenSamplesGoStale) {
  RigBench bench;
  bench.run(20, [&](std::uint64_t frame) {
    if (frame == 8) bench.clock.sleep_until(bench.clock.steady_s() + 0.4);
    if (frame == 11) {
      EXPECT_NE(bench.pump->last_rate_ul_per_s, 0);
      bench.clock.sleep_until(bench.clock.steady_s() + 0.6);
    }
    if (frame > 11) {
      EXPECT_EQ(bench.pump->last_rate_ul_per_s, 0);
    }
  });
  EXPECT_THAT(bench.notices, ElementsAre(StartsWith("pump stopped: stale samples")));
}

TEST(Pipeline, APumpFaultEndsTheProgrammeAndMeasuringGoesOn) {
  RigBench bench;
  bench.run(20, [&](std::uint64_t frame) { bench.pump->broken = frame >= 10; });
  EXPECT_THAT(bench.notices, ElementsAre("pump stopped: pump fault: the motor has stalled"));
  EXPECT_EQ(bench.pump->last_rate_ul_per_s, 0);
  EXPECT_EQ(bench.pipeline.tracker().summary().measured, 21);
}

TEST(Pipeline, TheEndOfARunStopsThePump) {
  RigBench bench;
  bench.run(10);
  EXPECT_EQ(bench.pump->last_rate_ul_per_s, 0);
  EXPECT_EQ(bench.events.end()[-2].dose().state(), "stopped");
  EXPECT_THAT(bench.events.back().end().cut_short(),
              StartsWith("cut short: the programme was stopped in step 1 of 1"));
}

TEST(Pipeline, FramesThatAreNotLiveMoveNoPump) {
  RigBench bench;
  const GreyImage picture(64, 64, 1);
  Frame frame{.image = picture.view(), .time_s = 0};
  bench.pipeline.begin_run();
  bench.pipeline.measure(frame);
  EXPECT_TRUE(bench.pipeline.rack().doser()->state().fault.value().is(StopCause::kNotLive));
}

TEST(Pipeline, ALiveTemperatureHoldsOnlyForItsTime) {
  RigBench bench;
  bench.pipeline.tracker().thermometer().report(30, 0.22);
  bench.run(8);
  for (const v1::Event& event : bench.events) {
    if (!event.has_sample()) continue;
    EXPECT_EQ(event.sample().has_temperature_c(), event.sample().frame() <= 4);
  }
}

v1::Event swinging_sample(int frame) {
  v1::Event event;
  const double swing = std::sin(2 * kPi * frame / 20);
  event.mutable_sample()->set_time_s(0.05 * frame);
  event.mutable_sample()->set_tension_mn_per_m(45 + 2 * swing);
  event.mutable_sample()->set_area_mm2(20 + swing);
  return event;
}

TEST(RheometerThread, AFailureCostsOneBurstAndIsNoticed) {
  std::vector<Diagnostic> notices;
  std::vector<double> moduli;
  bool failed = false;
  RheometerThread rheometer(
      {},
      [&](const v1::Event& event) {
        if (!event.has_sample() && !std::exchange(failed, true))
          throw std::runtime_error("out of memory");
        if (event.has_modulus() && !event.modulus().provisional())
          moduli.push_back(event.modulus().modulus_mn_per_m());
      },
      [&](const Diagnostic& notice) { notices.push_back(notice); });
  for (int frame = 0; frame < 200; ++frame) rheometer.pass_on(swinging_sample(frame));
  rheometer.pass_on(RunSummary{}.end_event());
  rheometer.wait_until_published();
  ASSERT_EQ(notices.size(), 1);
  EXPECT_TRUE(notices[0].is(Notice::kRheometerFailed));
  EXPECT_THAT(moduli, ElementsAre(testing::DoubleNear(40, 1e-3)));
}

TEST(Pipeline, ALiveFrameNeverWaitsForARheometerThatHangs) {
  VirtualClock clock;
  RigDevices rig({}, clock);
  std::promise<void> hung;
  std::promise<void> released;
  std::once_flag once;
  std::vector<Diagnostic> notices;
  std::atomic<int> settings = 0, samples = 0;
  bool modulus_came_after_settings = false;
  Pipeline pipeline(
      rig.input(), {.tracker = rig.tracker_settings(), .concurrent = true}, clock,
      [&](const v1::Event& event) {
        if (event.has_modulus()) modulus_came_after_settings |= settings == 2;
        settings += event.has_settings() ? 1 : 0;
        samples += event.has_sample() ? 1 : 0;
        if (!event.has_modulus()) return;
        std::call_once(once, [&] {
          hung.set_value();
          released.get_future().wait();
        });
      },
      [&](const Diagnostic& notice) { notices.push_back(notice); });
  pipeline.begin_run();
  const auto camera = rig.input().open_own({});
  for (int i = 0; i < 80; ++i) {
    rig.pump()->set_rate(3 * std::cos(2 * kPi * i / 20));
    Frame frame = camera->next().value();
    pipeline.measure(frame);
  }
  hung.get_future().wait();
  // A change of settings and a seek each close the burst that the rheometer is stuck in.
  v1::Settings change;
  (*change.mutable_values())["method"] = "laplace";
  pipeline.tracker().change(change);
  for (std::uint64_t i = 0; i < RheometerThread::kMostWaiting + 10; ++i) {
    Frame lost{
        .index = i, .time_s = 9, .arrival_unix_s = 0, .new_scene = i == 5, .fault = "no picture"};
    pipeline.measure(lost);
  }
  released.set_value();
  pipeline.end_run();
  EXPECT_EQ(settings, 2);
  EXPECT_EQ(samples, 80 + RheometerThread::kMostWaiting + 10);
  EXPECT_FALSE(modulus_came_after_settings);
  ASSERT_EQ(notices.size(), 1);
  EXPECT_TRUE(notices[0].is(Notice::kRheometerBehind));
}

}  // namespace
}  // namespace tensio::test
