#include "fit/drop_outline.h"

#include <algorithm>

#include "common/numbers.h"

namespace tensio {
namespace {

// The root of `miss` between two neighbouring nodes: a chord, then one correction on the cubic.
template <typename Miss>
double root_after(int node, double before, double after, const Miss& miss) {
  const double slope = (after - before) * kProfileIntervals;
  const double start = static_cast<double>(node) / kProfileIntervals;
  const double chord = start - before / slope;
  return std::clamp(chord - miss(chord) / slope, start, start + 1.0 / kProfileIntervals);
}

}  // namespace

DropOutline::DropOutline(const DropPose& pose)
    : pose_(pose), axis_(pose.axis()), profile_(pose.shape_index) {
  profile_.fill(nodes_);
}

GuidePoint DropOutline::at_arc(int side, double arc) const {
  const ProfilePoint point = profile_.at(arc);
  return {from_local(pose_.size_px * Vec2{side * point.x, point.z}),
          side * std::sin(point.angle_rad) * across() - std::cos(point.angle_rad) * axis_,
          static_cast<float>(point.curvature / pose_.size_px),
          static_cast<float>(side * arc * kProfileIntervals)};
}

double DropOutline::half_width_px(double last_arc) const {
  const int last = std::clamp(static_cast<int>(last_arc * kProfileIntervals), 1, kProfileIntervals);
  float widest = 0;
  for (int node = last; node > 0; node -= 4) widest = std::max(widest, nodes_.x[node]);
  return pose_.size_px * widest;
}

double DropOutline::arc_at_line(int side, Vec2 point, Vec2 inward) const {
  const double at_apex = dot(pose_.apex_px - point, inward) / pose_.size_px;
  const Vec2 slope{side * dot(across(), inward), dot(axis_, inward)};
  if (at_apex >= 0) return 0;
  const auto depth_at = [&](int node) {
    return at_apex + dot(slope, {nodes_.x[node], nodes_.z[node]});
  };
  // The profile's arc is 1, so a point that is this far from the line is as many nodes from
  // crossing it.
  for (int node = 1; node <= kProfileIntervals;) {
    const double after = depth_at(node);
    if (after >= 0) {
      return root_after(node - 1, node > 1 ? depth_at(node - 1) : at_apex, after, [&](double arc) {
        const ProfilePoint on = profile_.at(arc);
        return at_apex + dot(slope, {on.x, on.z});
      });
    }
    node +=
        after > -2 ? std::max(static_cast<int>(-after * kProfileIntervals), 1) : kProfileIntervals;
  }
  int nearest = 0;
  for (int node = 1; node <= kProfileIntervals; ++node) {
    if (depth_at(node) > depth_at(nearest)) nearest = node;
  }
  return static_cast<double>(nearest) / kProfileIntervals;
}

DropPose DropOutline::turned_to(Vec2 axis) const {
  // The middle is where the normal at 60 degrees meets the axis, which for a sphere is its centre.
  const ProfilePoint point = profile_.at(profile_.arc_at_angle(kPi / 3));
  const double middle_px = pose_.size_px * (point.z + point.x / std::tan(kPi / 3));
  DropPose turned = pose_;
  turned.apex_px = pose_.apex_px + middle_px * (axis_ - axis);
  turned.axis_rad = std::atan2(axis.x, -axis.y);
  return turned;
}

double DropOutline::arc_at_radius(double radius_px, double near_arc) const {
  const double radius = radius_px / pose_.size_px;
  const int near = static_cast<int>(near_arc * kProfileIntervals);
  for (int distance = 0; distance < kProfileIntervals; ++distance) {
    for (const int node : {near + distance, near - distance}) {
      if (node < 0 || node >= kProfileIntervals) continue;
      const double before = nodes_.x[node] - radius;
      const double after = nodes_.x[node + 1] - radius;
      if ((before < 0) == (after < 0)) continue;
      return root_after(node, before, after,
                        [&](double arc) { return profile_.at(arc).x - radius; });
    }
  }
  return -1;
}

}  // namespace tensio
