#include "vision/scan_lines.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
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

  void start(ScanLine& line, int first, int across) const {
    line.x = along_row ? first : across;
    line.y = along_row ? across : first;
    line.step_x = static_cast<std::int8_t>(along_row ? sign : 0);
    line.step_y = static_cast<std::int8_t>(along_row ? 0 : sign);
    line.cosine = cosine;
  }

  void centre(ScanLine& line, double edge, int across, int core_px) const {
    const int first = floor_of(edge) + (sign > 0 ? 1 - core_px / 2 : core_px / 2);
    start(line, first, across);
    line.expected_px = static_cast<float>(sign * (edge - first));
  }
};

bool fits_in(const Region& bounds, const ScanLine& line, int first, int last) {
  return bounds.holds(line.x + first * line.step_x, line.y + first * line.step_y) &&
         bounds.holds(line.x + last * line.step_x, line.y + last * line.step_y);
}

bool stays_out(const Scene& scene, const KeepOut& keep_out, const ScanLine& line, double along_px) {
  const Vec2 pixel = line.pixel_at(along_px);
  return !keep_out.touches(scene.lens.is_ideal() ? pixel : scene.lens.to_ideal(pixel),
                           scene.style.clearance_px());
}

// Gives the line wings where they fit, and tells whether its core does. Only the outer part can
// meet an opaque holder's edge: the inner part lies in the drop, which hides it.
bool trim(const Scene& scene, const KeepOut& keep_out, ScanLine& line) {
  const int last = scene.style.core_px - 1;
  const int wing = scene.style.wing_px;
  if (!fits_in(scene.image.bounds, line, 0, last) || !stays_out(scene, keep_out, line, last) ||
      !stays_out(scene, keep_out, line, keep_out.is_opaque ? line.expected_px : 0)) {
    return false;
  }
  line.has_wings = wing > 0 && fits_in(scene.image.bounds, line, -wing, last + wing) &&
                   stays_out(scene, keep_out, line, last + wing) &&
                   (keep_out.is_opaque || stays_out(scene, keep_out, line, -wing));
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

// A long run of pixels across the place where an edge may be. Making one starts to fetch them.
class Probe {
 public:
  Probe(const ImageView& image, Vec2 pixel, const Direction& direction, double reach_px, int box_px)
      : direction_(direction),
        across_(floor_of(direction.across(pixel) + 0.5)),
        centre_(floor_of(direction.along(pixel) + 0.5)),
        half_(static_cast<int>(
            std::min(reach_px / direction.cosine + box_px + 2, 0.5 * kMostProbePx))) {
    const Region& bounds = image.bounds;
    const int low = std::max(centre_ - half_, direction.along_row ? bounds.left : bounds.top);
    const int high =
        std::min(centre_ + half_, (direction.along_row ? bounds.right : bounds.bottom) - 1);
    first_ = direction.sign > 0 ? low : high;
    count_ = high - low + 1;
    ScanLine path;
    direction.start(path, first_, across_);
    pixels_ = image.address(path.x, path.y);
    step_ = image.step_bytes(path.step_x, path.step_y);
    const int per_cache_line = std::abs(step_) <= 2 ? 32 : 1;
    for (int k = 0; k < count_ + per_cache_line - 1; k += per_cache_line)
      __builtin_prefetch(pixels_ + std::min(k, count_ - 1) * step_);
  }

  bool centre_on_edge(const Scene& scene, int box_px, ScanLine& line) const {
    const int polarity = scene.style.polarity > 0 ? 1 : -1;
    std::array<int, kMostProbePx + 2> sums;
    int sum = sums[0] = 0;
    for (int k = 0; k < count_; ++k)
      sums[k + 1] = sum += polarity * scene.image.level_at(pixels_ + k * step_);
    const float found = strongest_step(
        std::span(sums.data(), count_ + 1), box_px, static_cast<float>(std::abs(centre_ - first_)),
        static_cast<float>(half_), kFaintestProbeResponse * scene.style.contrast);
    direction_.centre(line, first_ + direction_.sign * static_cast<double>(found), across_,
                      scene.style.core_px);
    return found >= 0;
  }

 private:
  Direction direction_;
  int across_, centre_, half_;
  int first_ = 0;
  int count_ = 0;
  const std::uint8_t* pixels_ = nullptr;
  std::ptrdiff_t step_ = 0;
};

}  // namespace

void plan_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, const KeepOut& keep_out,
                     std::vector<ScanLine>& lines) {
  if (guide.empty()) return;
  const int core_px = scene.style.core_px;
  const bool has_wings = scene.style.wing_px > 0;
  const double longest_px = 0.5 * core_px + scene.style.wing_px + 2;
  Vec2 from = pixel_of(scene.lens, guide[0].position);
  for (std::size_t i = 1; i < guide.size(); ++i) {
    const Vec2 to = pixel_of(scene.lens, guide[i].position);
    const Vec2 start = std::exchange(from, to);
    const double span_px = std::abs(to.x - start.x) + std::abs(to.y - start.y);
    if (!(span_px < 4 * kMostPixelsPerSide) || !scene.image.bounds.holds(start, -span_px)) continue;
    const bool in_the_clear = scene.image.bounds.holds(start, longest_px + span_px) &&
                              !keep_out.touches(guide[i].position, (scene.lens.is_ideal() ? 1 : 2) *
                                                                           (longest_px + span_px) +
                                                                       scene.style.clearance_px());

    const Direction direction(
        pixel_normal_of(scene.lens, 0.5 * (guide[i - 1].outward + guide[i].outward)));
    const double begin = direction.across(start);
    const double end = direction.across(to);
    const int way = end > begin ? 1 : -1;
    const int count = std::abs(floor_of(end) - floor_of(begin));
    int across = floor_of(begin) + (way > 0 ? 1 : 0);
    const double share_step = way / (end - begin);
    const double edge_step = share_step * direction.along(to - start);
    const double tag_step = share_step * (guide[i].tag - guide[i - 1].tag);
    double edge = direction.along(start) + way * (across - begin) * edge_step;
    double tag = guide[i - 1].tag + way * (across - begin) * tag_step;
    // Built in place, from local values: a store of one byte might change anything else, for all
    // the compiler knows.
    const float curvature_per_px = guide[i].curvature_per_px;
    const std::size_t first = lines.size();
    lines.resize(first + count);
    const auto added = std::span(lines).subspan(first);
    for (ScanLine& line : added) {
      direction.centre(line, edge, across, core_px);
      line.has_wings = has_wings;
      line.curvature_per_px = curvature_per_px;
      line.tag = static_cast<float>(tag);
      across += way, edge += edge_step, tag += tag_step;
    }
    if (in_the_clear) continue;
    std::size_t kept = first;
    for (ScanLine& line : added) {
      if (trim(scene, keep_out, line)) lines[kept++] = line;
    }
    lines.resize(kept);
  }
}

void probe_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, double reach_px,
                      std::vector<ScanLine>& lines) {
  const int box_px = std::clamp(floor_of(2 * scene.style.blur_px + 0.5), 2, 32);
  // All the pixels are asked for first, so that the waits for memory overlap.
  constexpr std::size_t kProbesAtOnce = 8;
  for (std::size_t first = 0; first < guide.size(); first += kProbesAtOnce) {
    const std::span<const GuidePoint> points =
        guide.subspan(first, std::min(kProbesAtOnce, guide.size() - first));
    std::array<std::optional<Probe>, kProbesAtOnce> probes;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Vec2 pixel = pixel_of(scene.lens, points[i].position);
      if (!scene.image.bounds.holds(pixel, 0)) continue;
      probes[i].emplace(scene.image, pixel,
                        Direction(pixel_normal_of(scene.lens, points[i].outward)), reach_px,
                        box_px);
    }
    for (std::size_t i = 0; i < points.size(); ++i) {
      ScanLine& line = lines.emplace_back();
      line.curvature_per_px = points[i].curvature_per_px;
      line.tag = points[i].tag;
      if (!probes[i] || !probes[i]->centre_on_edge(scene, box_px, line) ||
          !trim(scene, KeepOut{}, line))
        lines.pop_back();
    }
  }
}

}  // namespace tensio
