#include "rig/rig_devices.h"

#include <utility>

#include <fmt/format.h>

#include "common/stop_signal.h"
#include "setup/settings_message.h"

namespace tensio {

class RigDevices::Camera : public FrameSource {
 public:
  explicit Camera(RigDevices& devices) : devices_(devices) {
    devices.start_s_ = devices.clock_.steady_s();
  }

  std::optional<Frame> next() override {
    if (stop_requested()) return std::nullopt;
    VirtualRig& rig = devices_.rig_;

    if (std::exchange(started_, true)) {
      const double rate_ul_per_s = devices_.pump_->rate;
      if (std::exchange(rate_ul_per_s_, rate_ul_per_s) != rate_ul_per_s)
        rig.set_rate(rate_ul_per_s);
      const std::uint64_t frames = 1 + std::exchange(devices_.skipped_, 0);
      rig.furnace().advance_to(static_cast<double>(rig.frame() + frames) /
                               devices_.settings_.frames_per_s);
      rig.advance(frames);
    }
    picture_ = rig.photograph();
    devices_.wait_for(rig.frame());
    return Frame{.image = picture_.view(),
                 .index = rig.frame(),
                 .time_s = rig.time_s(),
                 .arrival_unix_s = devices_.clock_.unix_s(),
                 .source = kRigName};
  }

  [[nodiscard]] std::optional<double> progress() const override { return std::nullopt; }
  [[nodiscard]] bool is_live() const override { return true; }

 private:
  RigDevices& devices_;

  bool started_ = false;
  double rate_ul_per_s_ = 0;
  GreyImage picture_;
};

class RigDevices::Heater : public Thermostat {
 public:
  explicit Heater(VirtualFurnace& furnace) : furnace_(furnace) {}

  ThermostatReading read() override { return {furnace_.read_c()}; }
  [[nodiscard]] bool is_a_bare_heater() const override { return true; }
  void set_power(double share) override { furnace_.set_power(share); }
  void switch_off() override { furnace_.set_power(0); }
  [[nodiscard]] bool has_a_relay() const override { return true; }

 private:
  VirtualFurnace& furnace_;
};

RigDevices::RigDevices(const RigSettings& settings, Clock& clock)
    : settings_(settings),
      rig_(settings),
      clock_(clock),
      pump_(std::make_shared<RatePump>(clock)) {}

std::shared_ptr<Thermostat> RigDevices::heater() {
  return std::make_shared<Heater>(rig_.furnace());
}

void RigDevices::wait_for(std::uint64_t frame) {
  // After a pause of the whole machine the rig does not race to catch up.
  constexpr double kMostLateS = 0.02;
  const double time_s = static_cast<double>(frame) / settings_.frames_per_s;
  start_s_ = std::max(start_s_, clock_.steady_s() - time_s - kMostLateS);
  clock_.sleep_until(start_s_ + time_s);
}

void RigDevices::skip_frames(double seconds) {
  skipped_ += std::lround(std::ceil(seconds * settings_.frames_per_s));
  rig_.furnace().advance_to(static_cast<double>(rig_.frame() + skipped_) / settings_.frames_per_s);
  wait_for(rig_.frame() + skipped_);
}

Input RigDevices::input() {
  return {.kind = Input::Kind::kVirtual,
          .name = kRigName,
          .open_own = [this](const SourceOptions&) { return std::make_unique<Camera>(*this); }};
}

TrackerSettings RigDevices::tracker_settings() const {
  const FilmSettings& drop = settings_.drop;
  v1::Settings given;
  auto& values = *given.mutable_values();
  if (settings_.melts_at_c) {
    values["mass_mg"] = fmt::format("{}", 1e-3 * drop.delta_rho_kg_per_m3 * *drop.volume_mm3);
  } else {
    values["delta_rho"] = fmt::format("{}", drop.delta_rho_kg_per_m3);
  }
  values[hangs(drop.geometry) ? "needle_mm" : "px_per_mm"] =
      fmt::format("{}", hangs(drop.geometry) ? drop.holder_mm : rig_.camera().px_per_mm);
  if (drop.shear_mn_per_m) values["skin"] = kSkinLawNames[static_cast<int>(drop.law)];
  return settings_of(given);
}

}  // namespace tensio
