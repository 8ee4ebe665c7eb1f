// How fast the outline moves against its holder, from the last three frames. A rolling shutter's
// error is this speed times each row's delay. The holder's own movement is left out: a bench shakes
// far faster than frames come, so their differences say nothing of its speed.
#pragma once

#include "scene/holder.h"

namespace tensio {

class OutlineMotion {
 public:
  // The motion starts afresh at a frame that has no time, or none later than the last frame's.
  void add(std::optional<double> time_s, const DropOutline& outline, const Holder& holder);
  void forget() { count_ = 0; }

  [[nodiscard]] bool is_known() const { return count_ == 3; }
  [[nodiscard]] double interval_s() const { return times_s_[2] - times_s_[1]; }
  [[nodiscard]] double apex_px_per_s() const { return is_known() ? speed_.height_px : 0; }

  // Outward along the normal at a node, in the last frame that was added.
  [[nodiscard]] double speed_px_per_s(const DropOutline& outline, int node) const {
    return is_known() ? outward_px(outline, node, speed_) : 0;
  }
  [[nodiscard]] double acceleration_px_per_s2(const DropOutline& outline, int node) const {
    return is_known() ? outward_px(outline, node, acceleration_) : 0;
  }

 private:
  struct Shape {
    double height_px = 0;
    double log_size = 0;
    double shape_index = 0;
  };

  static double outward_px(const DropOutline& outline, int node, const Shape& change);

  int count_ = 0;
  Vec2 base_px_;
  std::array<double, 3> times_s_{};  // the newest last
  std::array<Shape, 3> shapes_;
  Shape speed_;
  Shape acceleration_;
};

// The delay after the picture's middle at which a rolling shutter reads this point, as a share of
// its readout.
inline double row_delay_share(const Lens& lens, int height_px, double y) {
  return (y - lens.centre_px.y) / (lens.aspect * height_px);
}

}  // namespace tensio
