// A rack with one real driver on an emulated device, on a virtual clock.
#pragma once

#include <gmock/gmock.h>

#include "common/errors.h"
#include "rack/rack.h"
#include "support/emulated_pumps.h"
#include "support/emulated_thermostats.h"

namespace tensio::test {

template <typename Device>
class DeviceBench {
 public:
  // Without tensio, as when it hangs.
  void pass(double seconds) {
    clock.sleep_until(clock.steady_s() + seconds);
    device->advance_to(clock.steady_s());
  }

  void carry_out(const v1::Request& request) { rack->carry_out(request, steady_now_s()); }

  void ask(v1::Request::Empty* (v1::Request::*command)()) {
    v1::Request request;
    (request.*command)();
    carry_out(request);
  }

  // As by SIGKILL: the device hears nothing more.
  void kill() {
    faults.dead_from_s = 0;
    on_notice = {};
    rack.reset();
    faults.dead_from_s = INFINITY;
  }

  [[nodiscard]] v1::Status status() const {
    v1::Status status;
    rack->describe(status);
    return status;
  }

  [[nodiscard]] std::vector<std::string> notice_names() const {
    std::vector<std::string> names;
    names.reserve(notices.size());
    for (const Diagnostic& notice : notices) names.emplace_back(short_name(notice.id));
    return names;
  }

  VirtualClock clock;
  LineFaults faults;
  std::unique_ptr<Device> device;
  std::vector<Diagnostic> notices;
  NoticeSink on_notice;
  bool sink_throws = false;
  DoseSettings dose_settings;
  HeatSettings heat_settings;
  std::optional<Rack> rack;

 protected:
  DeviceBench(std::unique_ptr<Device> its_device, std::uint64_t seed)
      : device(std::move(its_device)), seed_(seed) {}

  Dialogue dialogue(int baud) {
    return {std::make_unique<EmulatedLine>(*device, clock, faults, baud, seed_), clock,
            "the device"};
  }

  void fill_rack() {
    rack.emplace().join({dose_settings, heat_settings, clock, false,
                         [this](const v1::Event&) {
                           if (sink_throws) throw std::runtime_error("No space left on device");
                         },
                         [this](const Diagnostic& notice) {
                           notices.push_back(notice);
                           if (on_notice) on_notice(notice);
                         }});
    rack->begin_run();
  }

 private:
  std::uint64_t seed_;
};

// A spherical drop on the pump, and a camera.
class PumpBench : public DeviceBench<EmulatedPump> {
 public:
  static constexpr double kRestMm3 = 12;

  PumpBench(
      std::string_view model, DoseSettings settings, std::uint64_t seed = 1,
      const std::function<void(EmulatedPump&)>& prepare = [](EmulatedPump&) {})
      : DeviceBench(emulated_pump(model), seed),
        driver_(*std::ranges::find(kPumpDrivers, model, &PumpDriver::name)),
        random_(seed) {
    dose_settings = std::move(settings);
    prepare(*device);
    start();
    run(0.6);
  }

  // As a new process does. Throws UserError if the pump cannot be opened.
  void start() {
    dose_settings.virtual_pump = driver_.open(
        dialogue(driver_.usual_baud), {.baud = driver_.usual_baud,
                                       .syringe_mm = kSyringeMm,
                                       .most_rate_ul_per_s = dose_settings.limits.rate_ul_per_s});
    fill_rack();
    dose_settings.virtual_pump.reset();
  }

  // As the doser's thread does: it takes the newest sample, if there is one, and watches.
  void run(double seconds) {
    const double until_s = clock.steady_s() + seconds;
    while (clock.steady_s() < until_s) {
      const double frame = std::floor(clock.steady_s() * frames_per_s + 1e-6);
      if (std::exchange(frame_, frame) != frame && !camera_stalls) {
        rack->feed(sample());
        if (std::floor(clock.steady_s() * frames_per_s) > frame)
          rack->doser()->note_arrival(sample(clock.steady_s()));
      }
      rack->watch();
      pass(std::min(0.02, (frame + 1) / frames_per_s - clock.steady_s()));
    }
  }

  void dose(double volume_ul) {
    v1::Request request;
    request.mutable_dose()->set_volume_ul(volume_ul);
    carry_out(request);
  }

  [[nodiscard]] DoseState state() const { return rack->doser()->state(); }
  [[nodiscard]] std::string fault() const { return status().dose().fault(); }

  double frames_per_s = 20;
  double claimed_frames_per_s = 20;
  bool camera_stalls = false;
  bool has_a_scale = true;

 private:
  v1::Sample sample(std::optional<double> arrival_s = std::nullopt) {
    v1::Sample sample;
    const double time_s = arrival_s.value_or(frame_ / frames_per_s);
    sample.set_time_s(frame_ / claimed_frames_per_s);
    sample.set_arrival_unix_s(clock.unix_s() - clock.steady_s() + time_s);
    sample.set_geometry("pendant");
    if (!has_a_scale) return sample;
    const double volume_mm3 =
        kRestMm3 + device->travel_at(time_s) + 1e-3 * std::normal_distribution()(random_);
    sample.set_volume_mm3(volume_mm3);
    sample.set_area_mm2(std::cbrt(36 * kPi * square(volume_mm3)));
    return sample;
  }

  const PumpDriver& driver_;
  double frame_ = -1;
  std::mt19937_64 random_;
};

class HeatBench : public DeviceBench<EmulatedThermostat> {
 public:
  using Preparation = std::function<void(EmulatedThermostat&, HeatSettings&)>;

  explicit HeatBench(
      std::string_view model, const Preparation& prepare = [](auto&, auto&) {},
      std::uint64_t seed = 1)
      : DeviceBench(emulated_thermostat(model), seed),
        driver_(*std::ranges::find(kThermostatDrivers, model, &ThermostatDriver::name)) {
    heat_settings = {.device = {.decimals = 1}, .most_c = 60, .gains = HeatGains{0.1, 5, 0}};
    prepare(*device, heat_settings);
    start();
  }

  // As a new process does. Throws UserError if the thermostat cannot be opened.
  void start() {
    heat_settings.device.baud = driver_.usual_baud;
    heat_settings.device.most_c = *heat_settings.most_c;
    heat_settings.virtual_thermostat =
        driver_.open(dialogue(driver_.usual_baud), heat_settings.device);
    fill_rack();
  }

  void run(double seconds) {
    for (const double until_s = clock.steady_s() + seconds; clock.steady_s() < until_s; pass(0.1))
      rack->watch();
  }

  void heat(double celsius) {
    v1::Request request;
    request.mutable_heat()->set_celsius(celsius);
    carry_out(request);
  }

  [[nodiscard]] v1::Thermostat shown() const { return status().thermostat(); }

 private:
  const ThermostatDriver& driver_;
};

inline auto is_refused(const std::string& cause) {
  return testing::ThrowsMessage<UserError>(testing::HasSubstr(cause));
}

}  // namespace tensio::test
