// The thermostat's stage and each real driver, against an emulated device on a virtual clock.
#include "support/device_benches.h"

namespace tensio::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class EachThermostat : public testing::TestWithParam<std::string> {};

INSTANTIATE_TEST_SUITE_P(ThermostatStage, EachThermostat,
                         testing::Values("julabo", "huber", "modbus", "arduino"),
                         [](const auto& model) { return model.param; });

TEST_P(EachThermostat, HoldsItsTargetWithoutAWordAndAtTheDevicesPace) {
  HeatBench bench(GetParam());
  EXPECT_FALSE(bench.shown().on());
  bench.heat(37);
  bench.run(400);
  EXPECT_NEAR(bench.device->celsius, 37, 0.02);
  EXPECT_NEAR(bench.shown().temperature_c(), 37, 0.06);
  EXPECT_TRUE(bench.shown().steady() && bench.shown().on());
  EXPECT_TRUE(bench.rack->close());
  EXPECT_FALSE(bench.device->is_on());
  EXPECT_THAT(bench.notices, IsEmpty());
  EXPECT_EQ(bench.device->early_requests, 0);
}

TEST_P(EachThermostat, UnpluggedItRaisesTheAlarmAndIsSwitchedOffWhenItIsBack) {
  HeatBench bench(GetParam());
  bench.heat(50);
  bench.run(10);
  bench.faults.is_unplugged = true;
  bench.run(10);
  EXPECT_THAT(bench.notice_names(), ElementsAre("stop not confirmed"));
  EXPECT_THAT(bench.shown().alarm(), HasSubstr("unplugged"));
  EXPECT_FALSE(bench.shown().has_temperature_c() || bench.shown().has_on());
  EXPECT_THAT([&] { bench.heat(30); }, is_refused("not confirmed"));
  bench.faults.is_unplugged = false;
  bench.run(8);
  EXPECT_FALSE(bench.device->is_on());
  EXPECT_THAT(bench.notice_names(),
              ElementsAre("stop not confirmed", "stop confirmed", "heat off"));
  EXPECT_EQ(bench.shown().alarm(), "");
  bench.heat(30);
  EXPECT_TRUE(bench.device->is_on());
  bench.faults.is_cut = true;
  EXPECT_FALSE(bench.rack->close());
}

TEST_P(EachThermostat, LostWhileOffItRaisesNoAlarm) {
  HeatBench bench(GetParam());
  bench.device->cut_power(10);
  bench.run(9);
  EXPECT_THAT(bench.shown().fault(), HasSubstr("does not answer"));
  bench.run(15);
  EXPECT_EQ(bench.shown().fault(), "");
  EXPECT_THAT(bench.notice_names(), ElementsAre("device lost", "device back"));
  bench.faults.is_unplugged = true;
  EXPECT_TRUE(bench.rack->close());
}

TEST_P(EachThermostat, AStopArrivesThoughNoReplyDoes) {
  HeatBench bench(GetParam());
  bench.heat(50);
  bench.faults.loses_every_reply = true;
  bench.run(12);
  EXPECT_FALSE(bench.device->is_on());
  EXPECT_THAT(bench.shown().alarm(), HasSubstr("does not answer"));
}

// These are the entries in the manual's table of what happens after a crash.
TEST_P(EachThermostat, AfterACrashAndAfterAPowerCutItDoesAsTheManualSays) {
  const std::map<std::string, double> stops_within_s = {{"huber", 20}, {"arduino", 3}};
  HeatBench crashed(GetParam());
  crashed.heat(50);
  crashed.run(5);
  crashed.kill();
  const bool has_a_watchdog = stops_within_s.contains(GetParam());
  crashed.pass(has_a_watchdog ? stops_within_s.at(GetParam()) + 0.05 : 600);
  EXPECT_EQ(crashed.device->is_on(), !has_a_watchdog);

  HeatBench cut(GetParam());
  cut.heat(50);
  cut.kill();
  cut.device->cut_power(1);
  cut.pass(2);
  EXPECT_EQ(cut.device->is_on(), GetParam() == "modbus");
}

TEST(ThermostatStage, AnotherThermostatUnderItsNameIsLeftAlone) {
  for (const char* model : {"julabo", "huber", "modbus"}) {
    const auto stranger = emulated_thermostat(model);
    stranger->serial_number = 2;
    HeatBench bench(model);
    bench.heat(50);
    bench.faults.is_unplugged = true;
    bench.run(3);
    bench.faults = {.stranger = stranger.get()};
    bench.run(15);
    EXPECT_THAT(bench.shown().alarm(), HasSubstr("another device")) << model;
    EXPECT_FALSE(bench.shown().has_temperature_c());
    EXPECT_FALSE(bench.rack->close());
    EXPECT_EQ(stranger->writes, 0) << model;
  }
}

TEST(ThermostatStage, WhatSomebodyElseSwitchedOnIsShownAndOnlySwitchedOffWhenTooHot) {
  for (const char* model : {"julabo", "huber", "modbus"}) {
    HeatBench bench(model, [](EmulatedThermostat& device, HeatSettings&) {
      device.is_started = true;
      device.set_point_c = 80;
    });
    bench.run(10);
    EXPECT_TRUE(bench.shown().on() && !bench.shown().has_target_c()) << model;
    bench.run(30);
    EXPECT_FALSE(bench.device->is_on());
    EXPECT_THAT(bench.notice_names(), ElementsAre("heat off"));
  }
}

TEST(Julabo, ItsSecondSetPointIsNotLeftInForce) {
  HeatBench bench("julabo", [](auto& device, auto&) { device.uses_its_second_set_point = true; });
  bench.heat(25);
  bench.run(200);
  EXPECT_NEAR(bench.device->hottest_c, 25, 0.01);
  bench.device->uses_its_second_set_point = true;
  bench.run(8);
  EXPECT_THAT(bench.shown().fault(), HasSubstr("changed at its panel"));
  EXPECT_FALSE(bench.device->is_on());
}

TEST(Julabo, ItsDisplayMayBeInFahrenheitAndBeChangedInMidRun) {
  HeatBench bench("julabo", [](auto& device, auto&) { device.shows_fahrenheit = true; });
  EXPECT_NEAR(bench.shown().temperature_c(), EmulatedThermostat::kRoomC, 0.01);
  bench.heat(37);
  bench.run(200);
  EXPECT_NEAR(bench.device->celsius, 37, 0.01);
  for (int reading = 0; reading < 40; ++reading) {
    if (reading % 7 == 0) bench.device->shows_fahrenheit = !bench.device->shows_fahrenheit;
    bench.run(0.5);
    EXPECT_NEAR(bench.shown().temperature_c(), 37, 0.01);
  }
  EXPECT_THAT(bench.notices, IsEmpty());
}

TEST(Julabo, ABasicModelWorksAndOneUnderItsKeypadIsAnAlarm) {
  HeatBench bench("julabo", [](auto& device, auto&) { device.is_a_basic_model = true; });
  bench.heat(37);
  bench.run(100);
  EXPECT_THAT(bench.notices, IsEmpty());
  bench.device->is_in_manual_mode = true;
  EXPECT_THAT([&] { bench.ask(&v1::Request::mutable_stop_heating); }, is_refused("remote control"));
  EXPECT_NE(bench.shown().alarm(), "");
}

TEST(ThermostatStage, ABathThatControlsByItsProbeIsSteadyWhenTheProbeIs) {
  for (const auto& [model, is_basic] :
       {std::pair{"huber", false}, {"huber", true}, {"julabo", false}}) {
    HeatBench bench(model, [is_basic = is_basic](auto& device, auto&) {
      device.controls_by_probe = true;
      device.is_a_basic_model = is_basic;
    });
    bench.heat(37);
    bench.run(300);
    EXPECT_NEAR(bench.device->celsius, 37.85, 0.01);
    EXPECT_NEAR(bench.shown().temperature_c(), 37, 0.01);
    EXPECT_TRUE(bench.shown().steady()) << model << is_basic;
    // The limit holds for the bath itself, too.
    bench.heat(59);
    bench.run(200);
    EXPECT_THAT(bench.shown().fault(), HasSubstr("too hot"));
  }
}

TEST(Huber, SetPointsRunFromUnderZeroToFiveHundred) {
  HeatBench bench("huber", [](auto&, HeatSettings& settings) { settings.most_c = 600; });
  for (const double celsius : {-40.0, 327.67, 400.0, 500.0}) {
    bench.heat(celsius);
    bench.run(300);
    EXPECT_NEAR(bench.device->celsius, celsius, 0.02);
    EXPECT_NEAR(bench.shown().temperature_c(), celsius, 0.02);
  }
  bench.heat(327.66);
  bench.run(400);
  EXPECT_THAT(bench.notices, IsEmpty());
  EXPECT_THAT([&] { bench.heat(501); }, is_refused("does not take 501"));
}

TEST(Huber, OneWithoutAWatchdogIsNamed) {
  struct WithoutAWatchdog : SerialLine {
    void write(std::string_view bytes) override {
      reply = fmt::format("{{S{}{}\r\n", bytes.substr(2, 2),
                          bytes.substr(2, 2) == "40" ? "7FFF" : "0000");
    }
    std::string read(double /*timeout_s*/) override { return std::exchange(reply, ""); }
    bool reopen() override { return false; }
    std::string reply;
  };
  VirtualClock clock;
  const auto bath = open_huber({std::make_unique<WithoutAWatchdog>(), clock, "the bath"}, {});
  EXPECT_TRUE(bath->remarks().at(0).is(Notice::kNoWatchdog));
}

TEST(Eurotherm, ManualModeIsLeftToStopAndNeverTakenForHeating) {
  HeatBench bench("modbus", [](auto&, HeatSettings& settings) { settings.most_c = 400; });
  bench.device->is_in_manual_mode = true;
  bench.run(5);
  EXPECT_TRUE(bench.shown().on());
  bench.ask(&v1::Request::mutable_stop_heating);
  EXPECT_FALSE(bench.device->is_on());

  bench.device->is_in_manual_mode = true;
  EXPECT_THAT([&] { bench.heat(200); }, is_refused("manual mode"));
  bench.heat(200);
  bench.device->is_in_manual_mode = bench.device->keys_are_locked = true;
  bench.run(5);
  EXPECT_THAT(bench.shown().alarm(), HasSubstr("stays in manual mode"));
  EXPECT_FALSE(bench.rack->close());
}

TEST(Eurotherm, ItIsNotOffWhileItsOwnRampStillHeats) {
  HeatBench bench("modbus");
  bench.heat(50);
  bench.run(20);
  bench.device->ramp_k_per_s = 0.1;
  EXPECT_THAT([&] { bench.ask(&v1::Request::mutable_stop_heating); },
              is_refused("output is still on"));
  bench.run(100);
  EXPECT_EQ(bench.shown().alarm(), "");
}

TEST(Eurotherm, ALostWriteIsSentAgain) {
  for (int seed = 0; seed < 20; ++seed) {
    HeatBench bench(
        "modbus", [](auto&, auto&) {}, seed);
    bench.faults.lost_share = 0.05;
    bench.heat(50);
    bench.ask(&v1::Request::mutable_stop_heating);
    EXPECT_FALSE(bench.device->is_on());
  }
}

TEST(Eurotherm, AnotherUnitIsRefusedAndAControllerWithoutAModeIsNamed) {
  EXPECT_THAT(
      [] { HeatBench("modbus", [](auto& device, auto&) { device.shows_fahrenheit = true; }); },
      is_refused("set its unit to °C"));
  HeatBench bench("modbus", [](auto& device, auto&) { device.is_a_basic_model = true; });
  EXPECT_THAT(bench.notice_names(), ElementsAre("mode unknown"));
  bench.heat(50);
  EXPECT_TRUE(bench.rack->close());
  EXPECT_FALSE(bench.device->is_on());
}

TEST(ThermostatStage, ATypeBCoupleHasNoColdTargets) {
  HeatBench bench("arduino",
                  [](auto&, HeatSettings& settings) { settings.device.thermocouple = 'B'; });
  EXPECT_THAT([&] { bench.heat(40); }, is_refused("type B"));
}

}  // namespace
}  // namespace tensio::test
