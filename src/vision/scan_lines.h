// Short runs of pixels across an expected edge: along rows where it is steep and along columns
// where it is flat. Every pixel of the edge is used once and none is interpolated.
//
//   lines.clear();
//   plan_scan_lines(scene, guide, keep_out, lines);
//   fit_edges(scene.image, scene.style, lines, edges);
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "model/image.h"
#include "model/lens.h"
#include "vision/edge_style.h"

namespace tensio {

// A picture with what is known of its optics.
struct Scene {
  ImageView image;
  Lens lens;
  EdgeStyle style;
};

// Where an edge is expected, in ideal coordinates.
struct GuidePoint {
  Vec2 position;
  Vec2 outward;                // unit normal
  float curvature_per_px = 0;  // positive where the object is convex
  float tag = 0;               // the caller's; interpolated and handed on to the edge points
};

// The holder, which scan lines stay out of: all that lies beyond a line and within a half width of
// a point on it. The default keeps nothing out.
struct KeepOut {
  Vec2 point;
  Vec2 inward{0, 1};
  double half_width_px = -std::numeric_limits<double>::infinity();

  bool is_opaque = true;  // so the drop has no lower edge that a scan line could meet from within

  [[nodiscard]] bool touches(Vec2 place, double margin_px) const {
    return dot(place - point, inward) > -margin_px &&
           std::abs(cross(place - point, inward)) < half_width_px + margin_px;
  }
};

struct ScanLine {
  std::int32_t x = 0;  // the innermost pixel of the core
  std::int32_t y = 0;
  std::int8_t step_x = 0;  // outward; one of the two is 0
  std::int8_t step_y = 0;
  bool has_wings = false;
  float expected_px = 0;  // of the edge, from the innermost pixel
  float cosine = 1;       // between the line and the edge's normal
  float curvature_per_px = 0;
  float tag = 0;

  [[nodiscard]] Vec2 pixel_at(double along_px) const {
    return {x + along_px * step_x, y + along_px * step_y};
  }
};

// Appends a line for every row or column that the polyline `guide` crosses, centred on it.
void plan_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, const KeepOut& keep_out,
                     std::vector<ScanLine>& lines);

// Looks up to `reach_px` either side of each guide point for the strongest edge of the scene's
// polarity, and appends a line centred on it, to about a tenth of a pixel.
void probe_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, double reach_px,
                      std::vector<ScanLine>& lines);

}  // namespace tensio
