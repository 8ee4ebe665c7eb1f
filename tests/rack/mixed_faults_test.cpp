// Every driver under a seeded mixture of all that goes wrong on a bench. No limit may be passed, no
// notice or status may be false, and the device has to end safe unless an alarm says otherwise.
#include <sys/resource.h>

#include <csignal>

#include "support/device_benches.h"
#include "support/scratch.h"

namespace tensio::test {
namespace {

constexpr int kFaultSeeds = 60;
constexpr int kFaultTurns = 40;

class Fate {
 public:
  explicit Fate(int seed) : random_(seed) { std::signal(SIGXFSZ, SIG_IGN); }
  Fate(const Fate&) = delete;
  Fate& operator=(const Fate&) = delete;
  ~Fate() { fill_disk(false); }

  double between(double least, double most) {
    return std::uniform_real_distribution(least, most)(random_);
  }
  bool has(double chance) { return between(0, 1) < chance; }

  // The faults of one turn, which any device can have. A kill is followed by a new start.
  template <typename Bench>
  void strike(
      Bench& bench, const std::function<void()>& before_a_start = [] {}) {
    const double chance = between(0, 1);
    bench.faults = {
        between(0, 0.03), chance > 0.7 ? 0.1 : 0, chance > 0.8 ? 0.1 : 0, chance > 0.95, has(0.06),
        has(0.03)};
    fill_disk(bench.sink_throws = has(0.04));
    if (has(0.05)) bench.device->cut_power(between(2, 6));
    if (has(0.1)) bench.pass(between(0, 5));
    if (!has(0.05)) return;
    const double last_s = between(0, 0.5);
    bench.faults.dead_from_s = bench.clock.steady_s() + last_s;
    bench.run(last_s);
    const NoticeSink on_notice = bench.on_notice;
    bench.kill();
    bench.on_notice = on_notice;
    heal(bench);
    bench.pass(between(7, 10));
    before_a_start();
    bench.start();
  }

  template <typename Bench>
  void heal(Bench& bench) {
    bench.faults = {};
    fill_disk(bench.sink_throws = false);
  }

 private:
  // No file can then be written.
  static void fill_disk(bool is_full) {
    rlimit limit{};
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = is_full ? 0 : limit.rlim_max;
    setrlimit(RLIMIT_FSIZE, &limit);
  }

  std::mt19937_64 random_;
};

// Gives whether the request was carried out. A busy or lost device refuses.
bool succeeds(const std::function<void()>& request) {
  try {
    request();
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

bool claims_a_stop(const Diagnostic& notice) {
  return notice.is(Notice::kPumpStopped) || notice.is(Notice::kHeatOff) ||
         notice.is(Notice::kStopConfirmed);
}

struct Tally {
  int alarms = 0;
  int confirmations = 0;
  int unsafe_ends = 0;
  double closest_share = 0;  // of the limit

  void count(const std::vector<std::string>& names) {
    alarms += static_cast<int>(std::ranges::count(names, "stop not confirmed"));
    confirmations += static_cast<int>(std::ranges::count(names, "stop confirmed"));
  }
};

void check_pump_status(const PumpBench& bench, double filled_at_ul, double by_hand_ul) {
  const v1::Dose dose = bench.status().dose();
  const bool claims_rest =
      dose.alarm().empty() && (dose.state() == "stopped" || dose.state() == "idle");
  if (claims_rest && !bench.device->runs_by_hand()) {
    EXPECT_FALSE(bench.device->is_running()) << dose.ShortDebugString();
  }
  EXPECT_THAT(dose.alarm() + dose.fault(), testing::Not(testing::HasSubstr("another device")));
  if ((!claims_rest && !dose.stale()) || !dose.has_plunger_ul()) return;
  constexpr double kCountsDigitsUl = 0.05;
  EXPECT_NEAR(dose.plunger_ul(), bench.device->travel_ul - filled_at_ul,
              dose.plunger_doubt_ul() + by_hand_ul + kCountsDigitsUl)
      << dose.ShortDebugString();
}

void try_pump(const std::string& model, int seed, Tally& tally) {
  const Scratch folder;
  const auto record = [&] {
    return std::make_shared<PlungerRecord>(folder / "plunger.toml", 16.7);
  };
  Fate fate(seed);
  const DoseLimits limits{fate.between(0.3, 5), fate.between(0.5, 5)};
  const Programme far = {
      {.kind = DoseStep::Kind::kStep, .seconds = 20, .change = seed % 2 == 0 ? 0.5 : -0.5}};
  PumpBench bench(model, {.programme = far, .limits = limits, .virtual_plunger = record()}, seed,
                  [&](EmulatedPump& pump) {
                    pump.restarts_after_a_power_cut = fate.has(0.5);
                    pump.command_s = fate.has(0.5) ? 0.005 : 0.05;
                  });
  EmulatedPump& pump = *bench.device;
  bench.on_notice = [&](const Diagnostic& notice) {
    EXPECT_FALSE(claims_a_stop(notice) && pump.is_running() && !pump.runs_by_hand())
        << notice.text();
  };
  bench.claimed_frames_per_s = fate.between(5, 100);
  double filled_at_ul = 0;
  const auto check_limit = [&] {
    const double share =
        std::abs(pump.travel_ul - filled_at_ul) / (limits.travel_ul + pump.by_hand_ul);
    EXPECT_LE(share, 1);
    tally.closest_share = std::max(tally.closest_share, share);
  };
  pump.on_every_step = check_limit;
  for (int turn = 0; turn < kFaultTurns && !testing::Test::HasFailure(); ++turn) {
    SCOPED_TRACE(testing::Message() << "seed " << seed << ", turn " << turn);
    fate.strike(bench, [&] { bench.dose_settings.virtual_plunger = record(); });
    bench.camera_stalls = fate.has(0.1);
    if (fate.has(0.1)) pump.fiddle();
    // A run by hand on a pump that cannot be heard is beyond tensio's reach.
    const bool is_heard = pump.has_power() && !bench.faults.is_cut && !bench.faults.is_unplugged &&
                          !bench.status().dose().stale();
    if (fate.has(0.15) && is_heard) pump.press_key();
    const double wish = fate.between(-1.5, 1.5);
    if (fate.has(0.1) && succeeds([&] { bench.ask(&v1::Request::mutable_stop_pump); })) {
      EXPECT_FALSE(pump.is_running());
      // After crashes and power cuts the doubt would leave it no room.
      if (fate.has(0.5)) succeeds([&] { bench.ask(&v1::Request::mutable_refilled); });
      if (bench.status().dose().plunger_ul() == 0 && bench.status().dose().has_plunger_ul())
        filled_at_ul = pump.travel_ul;
    } else if (std::abs(wish) > 1) {
      succeeds([&] { bench.ask(&v1::Request::mutable_start_program); });
    } else {
      succeeds([&] { bench.dose(wish * limits.travel_ul - bench.status().dose().plunger_ul()); });
    }
    bench.run(fate.between(0.1, 2));
    check_pump_status(bench, filled_at_ul, pump.by_hand_ul);
  }
  const bool is_healed = fate.has(0.5);
  if (is_healed) {
    fate.heal(bench);
    bench.run(12);
  } else {
    bench.faults.is_cut = true;
  }
  const bool is_safe = bench.rack->close();
  EXPECT_TRUE(is_safe || !is_healed) << seed;
  EXPECT_FALSE(is_safe && pump.is_running() && !pump.runs_by_hand()) << seed;
  bench.pass(60);
  EXPECT_FALSE(pump.is_running() && !pump.runs_by_hand()) << seed;
  pump.on_every_step = {};
  tally.unsafe_ends += is_safe ? 0 : 1;
  tally.count(bench.notice_names());
}

void try_thermostat(const std::string& model, int seed, Tally& tally) {
  Fate fate(seed);
  HeatBench bench(
      model,
      [&](EmulatedThermostat& device, HeatSettings&) {
        device.is_a_basic_model = fate.has(0.25);
        const bool has_modes = !device.is_a_basic_model && model == "julabo";
        device.shows_fahrenheit = has_modes && fate.has(0.5);
        device.uses_its_second_set_point = has_modes && fate.has(0.5);
        device.controls_by_probe = (has_modes || model == "huber") && fate.has(0.5);
      },
      seed);
  EmulatedThermostat& device = *bench.device;
  bench.on_notice = [&](const Diagnostic& notice) {
    EXPECT_FALSE(claims_a_stop(notice) && device.is_on()) << notice.text();
  };
  // A new process only reads, so what a killed one has left on stays on.
  bool was_left_on = false;
  for (int turn = 0; turn < kFaultTurns && !testing::Test::HasFailure(); ++turn) {
    SCOPED_TRACE(testing::Message() << "seed " << seed << ", turn " << turn);
    fate.strike(bench, [&] { was_left_on = device.is_on(); });
    const double target_c = std::round(fate.between(30, 55));
    if (fate.has(0.2) && succeeds([&] { bench.ask(&v1::Request::mutable_stop_heating); })) {
      EXPECT_FALSE(device.is_on());
      was_left_on = false;
    } else if (fate.has(0.6) && succeeds([&] { bench.heat(target_c); }) && model != "arduino") {
      EXPECT_NEAR(device.set_point_c, target_c, 0.01);
      EXPECT_FALSE(device.uses_its_second_set_point);
    }
    bench.run(fate.between(1, 8));
    const v1::Thermostat shown = bench.shown();
    const bool claims_off = shown.has_on() ? !shown.on() : !shown.has_target_c() && !was_left_on;
    if (claims_off && shown.alarm().empty()) {
      EXPECT_FALSE(device.is_on()) << shown.ShortDebugString();
    }
    EXPECT_THAT(shown.alarm() + shown.fault(), testing::Not(testing::HasSubstr("another device")));
    // A reading may be some seconds old, in which the temperature moves by up to 1.5 K a second.
    if (shown.has_temperature_c()) {
      EXPECT_NEAR(shown.temperature_c(), device.celsius, 10);
    }
  }
  EXPECT_LE(device.hottest_c, *bench.heat_settings.most_c) << seed;
  tally.closest_share = std::max(tally.closest_share, device.hottest_c / 55);
  const bool is_healed = fate.has(0.5);
  if (is_healed) {
    fate.heal(bench);
    bench.run(20);
  } else {
    bench.faults.is_cut = true;
  }
  const bool is_safe = bench.rack->close();
  EXPECT_TRUE(is_safe || !is_healed) << seed;
  EXPECT_FALSE(is_safe && device.is_on() && !was_left_on) << seed;
  tally.unsafe_ends += is_safe ? 0 : 1;
  tally.count(bench.notice_names());
}

class EveryDriver : public testing::TestWithParam<std::string> {};

INSTANTIATE_TEST_SUITE_P(MixedFaults, EveryDriver,
                         testing::Values("ne1000", "harvard", "grbl", "julabo", "huber", "modbus",
                                         "arduino"),
                         [](const auto& model) { return model.param; });

TEST_P(EveryDriver, IsSafeAndTruthfulWhateverGoesWrong) {
  const bool is_a_pump = std::ranges::count(kPumpDrivers, GetParam(), &PumpDriver::name) > 0;
  Tally tally;
  for (int seed = 0; seed < kFaultSeeds && !HasFailure(); ++seed)
    (is_a_pump ? try_pump : try_thermostat)(GetParam(), seed, tally);
  // The trials have to come near what they guard against.
  EXPECT_GT(tally.closest_share, is_a_pump ? 0.95 : 0.85);
  EXPECT_GT(tally.confirmations, kFaultSeeds / 2);
  EXPECT_GT(tally.alarms, tally.confirmations);
  EXPECT_GT(tally.unsafe_ends, 0);
}

}  // namespace
}  // namespace tensio::test
