// A Young-Laplace profile placed in a picture, in ideal coordinates.
#pragma once

#include <array>
#include <cmath>

#include "shape/profile_table.h"
#include "vision/scan_lines.h"

namespace tensio {

// The five unknowns of a fit.
struct DropPose {
  Vec2 apex_px;
  double size_px = 1;  // the whole arc of the tabulated profile
  double shape_index = 0;
  double axis_rad = 0;  // from the apex into the drop: 0 is up the picture, clockwise positive

  [[nodiscard]] Vec2 axis() const { return {std::sin(axis_rad), -std::cos(axis_rad)}; }
  [[nodiscard]] double beta() const { return beta_of(shape_index); }
  [[nodiscard]] double apex_radius_px() const { return size_px / tabulated_arc(shape_index); }
};

// A side is -1 or +1: left or right for a drop that hangs upright.
inline constexpr std::array kSides = {-1, 1};

template <typename T>
struct PerSide {
  T minus{};
  T plus{};

  T& operator[](int side) { return side < 0 ? minus : plus; }
  const T& operator[](int side) const { return side < 0 ? minus : plus; }
};

// The part of the profile that is the drop's free outline, as shares of the tabulated arc.
struct FreeArc {
  double first_arc = 0;  // above 0 where a needle hides the apex
  PerSide<double> last_arc;

  [[nodiscard]] double mean_last_arc() const { return 0.5 * (last_arc.minus + last_arc.plus); }
  [[nodiscard]] bool is_even() const {
    return std::abs(last_arc.plus - last_arc.minus) < 0.15 * mean_last_arc();
  }
};

class DropOutline {
 public:
  explicit DropOutline(const DropPose& pose);

  [[nodiscard]] const DropPose& pose() const { return pose_; }
  [[nodiscard]] const Profile& profile() const { return profile_; }
  [[nodiscard]] const ProfileNodes& nodes() const { return nodes_; }
  [[nodiscard]] Vec2 axis() const { return axis_; }
  [[nodiscard]] Vec2 across() const { return perpendicular(axis_); }

  // x from the axis, positive on side +1, and y the depth from the apex.
  [[nodiscard]] Vec2 to_local(Vec2 point) const {
    return {dot(point - pose_.apex_px, across()), dot(point - pose_.apex_px, axis_)};
  }
  [[nodiscard]] Vec2 from_local(Vec2 local) const {
    return pose_.apex_px + local.x * across() + local.y * axis_;
  }

  // The tag is the node, negative on side -1.
  [[nodiscard]] GuidePoint at_node(int side, int node) const {
    const auto sign = static_cast<double>(side);
    return {from_local(pose_.size_px * Vec2{sign * nodes_.x[node], nodes_.z[node]}),
            sign * nodes_.sin[node] * across() - static_cast<double>(nodes_.cos[node]) * axis_,
            static_cast<float>(nodes_.curvature[node] / pose_.size_px),
            static_cast<float>(side * node)};
  }
  [[nodiscard]] GuidePoint at_arc(int side, double arc) const;

  // The greatest distance from the axis up to `last_arc`.
  [[nodiscard]] double half_width_px(double last_arc) const;

  // Where a side first crosses the line through `point` whose normal is `inward`; where it comes
  // nearest if it never does.
  [[nodiscard]] double arc_at_line(int side, Vec2 point, Vec2 inward) const;

  // The arc nearest to `near_arc` at which the outline is `radius_px` from the axis; negative if
  // none.
  [[nodiscard]] double arc_at_radius(double radius_px, double near_arc) const;

  // The same shape, turned about its middle.
  [[nodiscard]] DropPose turned_to(Vec2 axis) const;

 private:
  DropPose pose_;
  Vec2 axis_;
  Profile profile_;
  ProfileNodes nodes_;
};

// The way in which an edge with this outward normal leads on from the apex, on one side.
inline Vec2 onward(int side, Vec2 outward) {
  return -static_cast<double>(side) * perpendicular(outward);
}

inline double arc_of_tag(float tag) { return std::abs(tag) / kProfileIntervals; }
inline int side_of_tag(float tag) { return tag < 0 ? -1 : 1; }

}  // namespace tensio
