// The virtual rig as a camera and a pump, behind the interfaces of the real ones.
#pragma once

#include <atomic>

#include "common/clocks.h"
#include "devices/pump.h"
#include "simulate/virtual_rig.h"
#include "tracker/tracker_settings.h"

namespace tensio {

inline constexpr const char* kRigName = "the virtual rig";

// It has to outlive its camera. One thread reads the camera, and any may drive the pump.
class RigDevices {
 public:
  // The clock paces the frames. Throws UserError if no such drop can stay on its holder.
  RigDevices(const RigSettings& settings, Clock& clock)
      : settings_(settings), rig_(settings), clock_(clock) {}

  Input input();
  [[nodiscard]] std::shared_ptr<Pump> pump() const { return pump_; }

  // All that a user would know of it: the density and the needle.
  [[nodiscard]] TrackerSettings tracker_settings() const;

  [[nodiscard]] const VirtualRig& rig() const { return rig_; }

 private:
  class Camera;

  struct RatePump : Pump {
    void set_rate(double rate_ul_per_s) override { rate = rate_ul_per_s; }

    std::atomic<double> rate = 0;
  };

  RigSettings settings_;
  VirtualRig rig_;
  Clock& clock_;
  std::shared_ptr<RatePump> pump_ = std::make_shared<RatePump>();
};

}  // namespace tensio
