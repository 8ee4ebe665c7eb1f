#include "scene/edge_trace.h"

#include <algorithm>
#include <cmath>

#include "scene/thresholds.h"

namespace tensio {

double level_near(const Scene& scene, Vec2 place) {
  constexpr double kInside = 1.001;  // not a threshold: it leaves a pixel to interpolate to
  const ImageView& image = scene.image;
  const Vec2 pixel = scene.lens.to_pixel(place);
  const double x = std::clamp<double>(pixel.x, image.bounds.left, image.bounds.right - kInside);
  const double y = std::clamp<double>(pixel.y, image.bounds.top, image.bounds.bottom - kInside);
  const int column = static_cast<int>(x);
  const int row = static_cast<int>(y);
  const auto along = [&](int at) {
    const double left = image.level_at(image.address(column, at));
    return left + (x - column) * (image.level_at(image.address(column + 1, at)) - left);
  };
  const double upper = along(row);
  return upper + (y - row) * (along(row + 1) - upper);
}

EdgeTrace::EdgeTrace(const Scene& scene, const DropOutline& outline, int side, Vec2 down,
                     double from_arc, double to_depth_px, double half_width_px)
    : origin_(outline.pose().apex_px),
      outward_(static_cast<double>(side) * perpendicular(down)),
      down_(down),
      row_px_(std::max(1.0, half_width_px / kScene.trace.rows_per_half_width)) {
  const GuidePoint start = outline.at_arc(side, from_arc);
  const Vec2 way = onward(side, start.outward);
  double slope = dot(way, outward_) / std::max(dot(way, down_), 1 / kScene.trace.most_slope);
  const double longest_gap_px = std::max(2 * row_px_, kScene.foot.longest_gap * half_width_px);
  Vec2 last = from_picture(start.position);
  double reference = 0;
  for (double depth_px = last.y; depth_px < to_depth_px && count_ < points_.size();
       depth_px += row_px_) {
    const double gone_px = depth_px - last.y;
    const Vec2 expected{last.x + slope * gone_px, depth_px};
    const double blur_px = scene.style.blur_px * std::hypot(1, slope);
    if (!scene.image.bounds.holds(scene.lens.to_pixel(to_picture(expected)), 1)) return;
    // The search reaches far enough to find an edge that has turned into its own image.
    const double reach_px =
        blur_px + 1 + 2 * scene.style.roughness_px + (2 * std::abs(slope) + 0.5) * row_px_;
    TracePoint found = find_in_row(scene, expected, blur_px, reach_px);
    const double faintest =
        std::max(kScene.foot.faintest_share * reference,
                 std::min(2.0 * scene.style.noise, kScene.trace.most_noise_share * reference));
    if (found.contrast <= faintest) {
      faded_ =
          gone_px > longest_gap_px *
                        (count_ < kScene.trace.reference_rows ? kScene.trace.first_gap_factor : 1);
      if (faded_) return;
      continue;
    }
    if (count_ < kScene.trace.reference_rows)
      reference += (found.contrast - reference) / static_cast<double>(count_ + 1);
    found.contrast /= reference;
    points_[count_++] = found;
    last = found.place;
    if (count_ > kScene.trace.slope_rows) {
      const Vec2 run = last - points_[count_ - 1 - kScene.trace.slope_rows].place;
      slope = std::clamp(run.x / run.y, -kScene.trace.most_slope, kScene.trace.most_slope);
    }
  }
}

TracePoint EdgeTrace::find_in_row(const Scene& scene, Vec2 expected, double blur_px,
                                  double reach_px) const {
  const double wing_px = kScene.trace.wing_blurs * blur_px + 0.5;
  const double spacing_px = (reach_px + wing_px) / (kScene.trace.samples_per_side - 1);
  const int wing = std::clamp(static_cast<int>(std::lround(wing_px / spacing_px)), 1,
                              kScene.trace.samples_per_side / 2);
  std::array<double, 2 * kScene.trace.samples_per_side + 2> sums{};
  for (int i = 0; i <= 2 * kScene.trace.samples_per_side; ++i)
    sums[i + 1] =
        sums[i] +
        level_near(scene, to_picture({expected.x + (i - kScene.trace.samples_per_side) * spacing_px,
                                      expected.y}));
  const auto step_at = [&](int i) {
    return scene.style.polarity * (sums[i + wing + 1] - sums[i + 1] - sums[i] + sums[i - wing]) /
           wing;
  };
  TracePoint best;
  double most = 0;
  for (int i = wing + 1; i < 2 * kScene.trace.samples_per_side - wing; ++i) {
    const double before = step_at(i - 1);
    const double here = step_at(i);
    const double after = step_at(i + 1);
    // Of two edges, the nearer is more likely the same one.
    const double merit =
        here / (1 + square((i - kScene.trace.samples_per_side) * spacing_px / reach_px));
    if (here <= before || here < after || merit <= most) continue;
    most = merit;
    const double peak =
        i - kScene.trace.samples_per_side + 0.5 * (after - before) / (2 * here - before - after);
    best = {{expected.x + peak * spacing_px, expected.y}, here};
  }
  return best;
}

}  // namespace tensio
