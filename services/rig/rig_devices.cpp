#include "rig/rig_devices.h"

#include <fmt/core.h>

#include "common/stop_signal.h"
#include "tracker/settings_message.h"

namespace tensio {

class RigDevices::Camera : public FrameSource {
 public:
  explicit Camera(RigDevices& devices) : devices_(devices), start_s_(devices.clock_.steady_s()) {}

  std::optional<Frame> next() override {
    if (stop_requested()) return std::nullopt;
    VirtualRig& rig = devices_.rig_;
    Clock& clock = devices_.clock_;
    if (std::exchange(started_, true)) {
      const double rate_ul_per_s = devices_.pump_->rate;
      if (std::exchange(rate_ul_per_s_, rate_ul_per_s) != rate_ul_per_s)
        rig.set_rate(rate_ul_per_s);
      rig.advance();
    }
    picture_ = rig.photograph();

    // After a pause of the whole machine it does not race to catch up.
    constexpr double kMostLateS = 0.02;
    start_s_ = std::max(start_s_, clock.steady_s() - rig.time_s() - kMostLateS);
    clock.sleep_until(start_s_ + rig.time_s());
    return Frame{.image = picture_.view(),
                 .index = rig.frame(),
                 .time_s = rig.time_s(),
                 .arrival_unix_s = clock.unix_s(),
                 .source = kRigName};
  }

  [[nodiscard]] std::optional<double> progress() const override { return std::nullopt; }
  [[nodiscard]] bool is_live() const override { return true; }

 private:
  RigDevices& devices_;
  double start_s_;
  bool started_ = false;
  double rate_ul_per_s_ = 0;
  GreyImage picture_;
};

Input RigDevices::input() {
  return {.kind = Input::Kind::kVirtual, .name = kRigName, .open_virtual = [this] {
            return std::make_unique<Camera>(*this);
          }};
}

TrackerSettings RigDevices::tracker_settings() const {
  const FilmSettings& drop = settings_.drop;
  v1::Settings given;
  auto& values = *given.mutable_values();
  values["delta_rho"] = fmt::format("{}", drop.delta_rho_kg_per_m3);
  values[hangs(drop.geometry) ? "needle_mm" : "px_per_mm"] =
      fmt::format("{}", hangs(drop.geometry) ? drop.holder_mm : rig_.camera().px_per_mm);
  return settings_of(given);
}

}  // namespace tensio
