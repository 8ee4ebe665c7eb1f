#include "measure/outline_motion.h"

namespace tensio {

void OutlineMotion::add(std::optional<double> time_s, const DropOutline& outline,
                        const Holder& holder) {
  if (!time_s || *time_s <= times_s_[2]) count_ = 0;
  if (!time_s) return;
  const DropPose& pose = outline.pose();
  // Without a holder, the picture itself is all that there is to go by.
  if (holder.is_seen() || count_ == 0) base_px_ = holder.point;
  times_s_ = {times_s_[1], times_s_[2], *time_s};
  shapes_ = {
      shapes_[1],
      shapes_[2],
      {dot(base_px_ - pose.apex_px, outline.axis()), std::log(pose.size_px), pose.shape_index}};
  count_ = std::min(count_ + 1, 3);
  if (!is_known()) return;

  // The derivatives of the parabola through all three, at the newest.
  for (const auto part : {&Shape::height_px, &Shape::log_size, &Shape::shape_index}) {
    const double early = (shapes_[1].*part - shapes_[0].*part) / (times_s_[1] - times_s_[0]);
    const double late = (shapes_[2].*part - shapes_[1].*part) / interval_s();
    acceleration_.*part = 2 * (late - early) / (times_s_[2] - times_s_[0]);
    speed_.*part = late + 0.5 * interval_s() * acceleration_.*part;
  }
}

double OutlineMotion::outward_px(const DropOutline& outline, int node, const Shape& change) {
  const ProfileNodes& nodes = outline.nodes();
  const double from_apex = nodes.x[node] * nodes.sin[node] - nodes.z[node] * nodes.cos[node];
  return change.height_px * nodes.cos[node] +
         outline.pose().size_px *
             (change.log_size * from_apex + change.shape_index * nodes.shift[node]);
}

}  // namespace tensio
