// Measures the edge along an expected outline and fits the profile to it. It keeps its buffers
// between frames, so following a drop does not allocate. One thread at a time.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fit/pose_fit.h"
#include "vision/edge_fitter.h"

namespace tensio {

class OutlineMeter {
 public:
  // Makes room for any outline that fits in the picture.
  void reserve_for(const Region& bounds);

  // Later fits keep the axis that they start with. A round drop has none of its own.
  void hold_axis(bool held) { holds_axis_ = held; }
  [[nodiscard]] bool holds_axis() const { return holds_axis_; }

  // A rough fit to a few dozen edges, each found up to `reach_px` from the expected outline.
  std::optional<PoseFit> locate(const Scene& scene, const DropOutline& expected,
                                const FreeArc& free_arc, double reach_px, bool is_followed = false);

  // The share of the places that `locate` looked at whose edge lies on its fit.
  [[nodiscard]] double located_share() const { return located_share_; }

  // Sub-pixel edges at the places that `locate` last found.
  void refine_located(const Scene& scene);

  // Sub-pixel edges on every row or column of an outline that is right to about a pixel.
  void scan(const Scene& scene, const DropOutline& expected, const FreeArc& free_arc,
            const KeepOut& keep_out);

  // Edges that were found some other way, in the same order.
  void take(std::vector<EdgePoint> edges);

  // Moves each edge of the last scan by `shift_px(edge)`.
  template <typename Shift>
  void move_edges(const Shift& shift_px) {
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      EdgePoint& edge = edges_[i];
      const Vec2 shift = shift_px(edge);
      edge.x += static_cast<float>(shift.x);
      edge.y += static_cast<float>(shift.y);
      points_.set(i, edge.x, edge.y, points_.precision(i), std::abs(edge.tag));
    }
  }

  // Fit the edges of the last scan, or only work out their residuals.
  std::optional<PoseFit> fit(const DropPose& start, bool starts_nearby = false);
  void compare(const DropOutline& outline) { evaluate_residuals(outline, 1, points_); }

  // Updates the style from the last scan and its fit.
  void learn(EdgeStyle& style) const;

  // The edge points lie in order along the outline, from the end of side -1 over the apex to the
  // end of side +1.
  [[nodiscard]] std::span<const EdgePoint> edges() const { return edges_; }
  [[nodiscard]] const OutlinePoints& points() const { return points_; }

 private:
  void take_edges(const Scene& scene);

  [[nodiscard]] float noise_px2() const;

  std::vector<GuidePoint> guide_;
  ScanLines lines_;
  std::vector<EdgePoint> edges_;
  OutlinePoints points_;
  bool holds_axis_ = false;
  double located_share_ = 0;
  double rough_share_ = 0;  // of the edge points' variance
};

}  // namespace tensio
