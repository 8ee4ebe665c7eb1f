// The virtual rig as a camera, a pump and a heater, behind the interfaces of the real ones.
#pragma once

#include <atomic>
#include <memory>

#include "common/clocks.h"
#include "devices/pumps/timed_pump.h"
#include "devices/thermostats/thermostat.h"
#include "model/frame_source.h"
#include "setup/tracker_settings.h"
#include "simulate/virtual_rig.h"

namespace tensio {

// The rig has to outlive its camera. One thread reads the camera and the heater, and any may drive
// the pump.
class RigDevices {
 public:
  // The clock paces the frames. Throws UserError if no such drop can stay on its holder.
  RigDevices(const RigSettings& settings, Clock& clock);

  Input input();
  [[nodiscard]] std::shared_ptr<Pump> pump() const { return pump_; }
  [[nodiscard]] std::shared_ptr<Thermostat> heater();

  // Lets about this much time pass without a frame, which is quicker.
  void skip_frames(double seconds);

  // The settings that a user would know: density and needle, or for a melt its mass and the scale.
  [[nodiscard]] TrackerSettings tracker_settings() const;

  [[nodiscard]] const VirtualRig& rig() const { return rig_; }

 private:
  class Camera;

  class Heater;

  // This pump has no watchdog, and the rig takes up its rate with each frame.
  struct RatePump : TimedPump {
    explicit RatePump(const Clock& clock) : TimedPump(clock) { valid_s = INFINITY; }

    void set_rate(double rate_ul_per_s) override {
      TimedPump::set_rate(rate_ul_per_s);
      rate = rate_ul_per_s;
    }
    [[nodiscard]] double coast_s() const override { return 0; }

    std::atomic<double> rate = 0;
  };

  void wait_for(std::uint64_t frame);

  RigSettings settings_;
  VirtualRig rig_;
  Clock& clock_;
  std::shared_ptr<RatePump> pump_;
  double start_s_ = 0;
  std::uint64_t skipped_ = 0;  // since the last frame
};

}  // namespace tensio
