// Follows one side of a drop's edge toward its holder, with no model of its shape. It looks along
// rows that are parallel to the plate, in which neither the plate's edge nor a horizon shows, so it
// goes on into a faint mirror image. It does not allocate.
#pragma once

#include <array>
#include <span>

#include "fit/drop_outline.h"
#include "scene/thresholds.h"

namespace tensio {

// The level at a place in ideal coordinates, between pixels. The picture's border is carried on.
double level_near(const Scene& scene, Vec2 place);

struct TracePoint {
  Vec2 place;           // x outward from the axis on either side, and y the depth from the apex
  double contrast = 0;  // as a share of that at the start
};

class EdgeTrace {
 public:
  // Traces from where the profile is at `from_arc`, until the edge fades or is `to_depth_px` deep.
  EdgeTrace(const Scene& scene, const DropOutline& outline, int side, Vec2 down, double from_arc,
            double to_depth_px, double half_width_px);

  [[nodiscard]] std::span<const TracePoint> points() const { return {points_.data(), count_}; }
  [[nodiscard]] bool faded() const { return faded_; }  // in view, and before the depth was reached
  [[nodiscard]] double row_px() const { return row_px_; }

  [[nodiscard]] Vec2 to_picture(Vec2 place) const {
    return origin_ + place.x * outward_ + place.y * down_;
  }
  [[nodiscard]] Vec2 from_picture(Vec2 point) const {
    return {dot(point - origin_, outward_), dot(point - origin_, down_)};
  }

 private:
  // The contrast is in grey levels, and 0 if the row has no edge.
  [[nodiscard]] TracePoint find_in_row(const Scene& scene, Vec2 expected, double blur_px,
                                       double reach_px) const;

  Vec2 origin_;
  Vec2 outward_;
  Vec2 down_;
  double row_px_;
  std::array<TracePoint, kScene.trace.most_points> points_;
  std::size_t count_ = 0;
  bool faded_ = false;
};

}  // namespace tensio
