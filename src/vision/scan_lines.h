// Short runs of pixels across an expected edge: along rows where it is steep and along columns
// where it is flat. Every pixel of the edge is used once and none is interpolated.
//
//   lines.clear();
//   plan_scan_lines(scene, guide, keep_out, lines);
//   fit_edges(scene, lines, edges);
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "model/image.h"
#include "model/lens.h"
#include "vision/edge_style.h"
#include "vision/scene.h"

namespace tensio {

// A place where an edge is expected, in ideal coordinates.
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
  std::int32_t step_x = 0;  // outward; one of the two is 0
  std::int32_t step_y = 0;
  bool has_wings = false;
  float expected_px = 0;  // of the edge, from the innermost pixel
  float cosine = 1;       // between the line and the edge's normal
  float curvature_per_px = 0;
  float tag = 0;

  [[nodiscard]] Vec2 pixel_at(double along_px) const {
    return {x + along_px * step_x, y + along_px * step_y};
  }
};

// Scan lines by column, so that vector instructions can write and read them.
class ScanLines {
 public:
  static constexpr std::size_t kPadding = 16;  // places after the last line that hold anything

  template <typename Whole, typename Real>
  struct Columns {
    Whole *x, *y, *step_x, *step_y, *has_wings;
    Real *expected_px, *cosine, *curvature_per_px, *tag;
  };

  [[nodiscard]] std::size_t size() const { return count_; }
  void clear() { count_ = 0; }
  void reserve(std::size_t count);

  // Allocates only to grow. Every new line has to be set after it.
  void resize(std::size_t count) {
    if (count + kPadding > room_) reserve(2 * count);
    count_ = count;
  }

  [[nodiscard]] ScanLine operator[](std::size_t i) const {
    const auto all = columns();
    return {all.x[i],
            all.y[i],
            all.step_x[i],
            all.step_y[i],
            all.has_wings[i] != 0,
            all.expected_px[i],
            all.cosine[i],
            all.curvature_per_px[i],
            all.tag[i]};
  }
  void set(std::size_t i, const ScanLine& line);
  void push_back(const ScanLine& line) {
    resize(count_ + 1);
    set(count_ - 1, line);
  }

  [[nodiscard]] Columns<const std::int32_t, const float> columns() const {
    return columns_of(wholes_.data(), reals_.data());
  }
  Columns<std::int32_t, float> columns() { return columns_of(wholes_.data(), reals_.data()); }

 private:
  template <typename Whole, typename Real>
  Columns<Whole, Real> columns_of(Whole* wholes, Real* reals) const {
    return {wholes, wholes + room_, wholes + 2 * room_, wholes + 3 * room_, wholes + 4 * room_,
            reals,  reals + room_,  reals + 2 * room_,  reals + 3 * room_};
  }

  std::size_t count_ = 0;
  std::size_t room_ = 0;  // of each column
  std::vector<std::int32_t> wholes_;
  std::vector<float> reals_;
};

// Appends a line for every row or column that the polyline `guide` crosses, centred on it.
void plan_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, const KeepOut& keep_out,
                     ScanLines& lines);

// Appends a line centred on each guide point.
void place_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, ScanLines& lines);

// Looks up to `reach_px` either side of each guide point for the strongest edge of the scene's
// polarity, and appends a line centred on it, to about a tenth of a pixel.
void probe_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, double reach_px,
                      ScanLines& lines);

}  // namespace tensio
