#include "vision/scan_lines.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace tensio {
namespace {

constexpr int kMostProbePx = 1024;

// A probe's box filter answers an edge of the usual contrast with about 0.6 of it.
constexpr float kFaintestProbeResponse = 0.12F;

// At full reach an edge counts for this much less, so that the nearer of two like edges wins.
constexpr float kFarEdgeDiscount = 0.4F;

// std::floor is a library call on plain x86-64, and this runs for every scan line.
int floor_of(double value) {
  const int truncated = static_cast<int>(value);
  return truncated - static_cast<int>(value < truncated);
}

// A row or column direction, with coordinates named by their role in it.
struct Direction {
  bool along_row;
  int sign;  // of the outward step
  float cosine;

  explicit Direction(Vec2 outward)
      : along_row(std::abs(outward.x) >= std::abs(outward.y)),
        sign(along(outward) > 0 ? 1 : -1),
        cosine(static_cast<float>(std::abs(along(outward)))) {}

  [[nodiscard]] double along(Vec2 point) const { return along_row ? point.x : point.y; }
  [[nodiscard]] double across(Vec2 point) const { return along_row ? point.y : point.x; }

  [[nodiscard]] ScanLine line_from(int first, int across) const {
    const auto step = static_cast<std::int8_t>(sign);
    return along_row ? ScanLine{.x = first, .y = across, .step_x = step, .cosine = cosine}
                     : ScanLine{.x = across, .y = first, .step_y = step, .cosine = cosine};
  }

  [[nodiscard]] ScanLine line_around(double edge, int across, int core_px) const {
    const int first = floor_of(edge) + (sign > 0 ? 1 - core_px / 2 : core_px / 2);
    ScanLine line = line_from(first, across);
    line.expected_px = static_cast<float>(sign * (edge - first));
    return line;
  }
};

bool fits_in(const Region& bounds, const ScanLine& line, int first, int last) {
  return bounds.holds(line.x + first * line.step_x, line.y + first * line.step_y) &&
         bounds.holds(line.x + last * line.step_x, line.y + last * line.step_y);
}

bool stays_out(const Scene& scene, const KeepOut& keep_out, const ScanLine& line, double along_px) {
  return !keep_out.touches(scene.lens.to_ideal(line.pixel_at(along_px)),
                           scene.style.clearance_px());
}

// Gives the line wings where they fit, and tells whether its core does. Only the outer part can
// meet the holder's edge: the inner part lies in the drop, which hides it.
bool trim(const Scene& scene, const KeepOut& keep_out, ScanLine& line) {
  const int last = scene.style.core_px - 1;
  const int wing = scene.style.wing_px;
  if (!fits_in(scene.image.bounds, line, 0, last) || !stays_out(scene, keep_out, line, last) ||
      !stays_out(scene, keep_out, line, line.expected_px)) {
    return false;
  }
  line.has_wings = wing > 0 && fits_in(scene.image.bounds, line, -wing, last + wing) &&
                   stays_out(scene, keep_out, line, last + wing);
  return true;
}

Vec2 pixel_of(const Lens& lens, Vec2 ideal) {
  return lens.is_ideal() ? ideal : lens.to_pixel(ideal);
}

Vec2 pixel_normal_of(const Lens& lens, Vec2 outward) {
  return lens.is_ideal() ? outward : lens.normal_to_pixel(outward);
}

// The place of the strongest step up in `sums`, the running total of a line's levels.
float strongest_step(std::span<const int> sums, int box_px, float centre, float reach,
                     float least) {
  const auto response = [&](int i) {
    return static_cast<float>(sums[i + box_px] - 2 * sums[i] + sums[i - box_px]);
  };
  const float discount_per_px = kFarEdgeDiscount / reach;
  const int end = static_cast<int>(sums.size()) - box_px - 1;
  int best = -1;
  float most = least * static_cast<float>(box_px);
  for (int i = box_px + 1; i < end; ++i) {
    const float score =
        response(i) * (1 - discount_per_px * std::abs(static_cast<float>(i) - centre));
    if (score > most) {
      most = score;
      best = i;
    }
  }
  if (best < 0) return -1;
  const float bend = 2 * response(best) - response(best - 1) - response(best + 1);
  const float offset = bend > 0 ? (response(best + 1) - response(best - 1)) / (2 * bend) : 0;
  return static_cast<float>(best) - 0.5F + std::clamp(offset, -1.0F, 1.0F);
}

}  // namespace

void plan_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, const KeepOut& keep_out,
                     std::vector<ScanLine>& lines) {
  if (guide.empty()) return;
  const double longest_px = 0.5 * scene.style.core_px + scene.style.wing_px + 2;
  Vec2 from = pixel_of(scene.lens, guide[0].position);
  for (std::size_t i = 1; i < guide.size(); ++i) {
    const Vec2 to = pixel_of(scene.lens, guide[i].position);
    const Vec2 start = std::exchange(from, to);
    const double span_px = std::abs(to.x - start.x) + std::abs(to.y - start.y);
    if (!(span_px < 4 * kMostPixelsPerSide) || !scene.image.bounds.holds(start, -span_px)) continue;
    const bool in_the_clear = scene.image.bounds.holds(start, longest_px + span_px) &&
                              !keep_out.touches(guide[i].position, 2 * (longest_px + span_px) +
                                                                       scene.style.clearance_px());

    const Direction direction(
        pixel_normal_of(scene.lens, 0.5 * (guide[i - 1].outward + guide[i].outward)));
    const double begin = direction.across(start);
    const double end = direction.across(to);
    const double share_per_px = 1 / (end - begin);
    const int last = floor_of(std::max(begin, end));
    const int count = last - floor_of(std::min(begin, end));
    for (int n = 0; n < count; ++n) {
      const int across = end > begin ? last - count + 1 + n : last - n;
      const double share = (across - begin) * share_per_px;
      const double edge = direction.along(start) + share * direction.along(to - start);
      ScanLine line = direction.line_around(edge, across, scene.style.core_px);
      line.curvature_per_px = guide[i].curvature_per_px;
      line.tag = guide[i - 1].tag + static_cast<float>(share) * (guide[i].tag - guide[i - 1].tag);
      line.has_wings = scene.style.wing_px > 0;
      if (in_the_clear || trim(scene, keep_out, line)) lines.push_back(line);
    }
  }
}

void probe_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, double reach_px,
                      std::vector<ScanLine>& lines) {
  const ImageView& image = scene.image;
  const int box_px = std::clamp(static_cast<int>(2 * scene.style.blur_px + 0.5F), 2, 32);
  const int polarity = scene.style.polarity > 0 ? 1 : -1;
  std::array<int, kMostProbePx + 2> sums;
  for (const GuidePoint& point : guide) {
    const Vec2 pixel = pixel_of(scene.lens, point.position);
    if (!image.bounds.holds(pixel, 0)) continue;
    const Direction direction(pixel_normal_of(scene.lens, point.outward));
    const int across = floor_of(direction.across(pixel) + 0.5);
    const int centre = floor_of(direction.along(pixel) + 0.5);
    const int half =
        static_cast<int>(std::min(reach_px / direction.cosine + box_px + 2, 0.5 * kMostProbePx));
    const int low =
        std::max(centre - half, direction.along_row ? image.bounds.left : image.bounds.top);
    const int high = std::min(centre + half,
                              (direction.along_row ? image.bounds.right : image.bounds.bottom) - 1);
    const int first = direction.sign > 0 ? low : high;

    const ScanLine path = direction.line_from(first, across);
    const std::uint8_t* level = image.address(path.x, path.y);
    const std::ptrdiff_t step =
        path.step_x * image.column_stride_bytes + path.step_y * image.row_stride_bytes;
    const int count = high - low + 1;
    sums[0] = 0;
    for (int k = 0; k < count; ++k)
      sums[k + 1] = sums[k] + polarity * image.level_at(level + k * step);

    const float found = strongest_step(
        std::span(sums.data(), count + 1), box_px, static_cast<float>(std::abs(centre - first)),
        static_cast<float>(half), kFaintestProbeResponse * scene.style.contrast);
    if (found < 0) continue;
    ScanLine line = direction.line_around(first + direction.sign * static_cast<double>(found),
                                          across, scene.style.core_px);
    line.curvature_per_px = point.curvature_per_px;
    line.tag = point.tag;
    if (trim(scene, KeepOut{}, line)) lines.push_back(line);
  }
}

}  // namespace tensio
