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
    line.step_x = along_row ? sign : 0;
    line.step_y = along_row ? 0 : sign;
    line.cosine = cosine;
  }

  void centre(ScanLine& line, double edge, int across, int core_px) const {
    const int first = floor_of(edge) + (sign > 0 ? 1 - core_px / 2 : core_px / 2);
    start(line, first, across);
    line.expected_px = static_cast<float>(sign * (edge - first));
  }
};

// Appends `count` neighbours, of which `head` is the first. `way` is their step across.
void append_run(const ScanLine head, int count, int way, float edge_step_px, float tag_step,
                int core_px, ScanLines& lines) {
  constexpr int kAtOnce = 4;
  const std::size_t first = lines.size();
  lines.resize(first + count);
  const auto to = lines.columns();
  const int across_x = head.step_x == 0 ? way : 0;
  const int across_y = way - across_x;
  // The edge's distance is counted from the inner of the core's middle pixels. The margin makes
  // truncating round down.
  const int middle = core_px / 2 - 1;
  const int margin = static_cast<int>(std::abs(edge_step_px) * static_cast<float>(count)) + 2;
  const float past_px = head.expected_px - static_cast<float>(middle);
  for (int start = 0; start < count; start += kAtOnce) {
#pragma omp simd
    for (int k = start; k < start + kAtOnce; ++k) {
      const std::size_t i = first + k;
      const float edge_px = past_px + static_cast<float>(k) * edge_step_px;
      const int moved = static_cast<int>(edge_px + static_cast<float>(margin)) - margin;
      const auto place = [&](int step, int across) {
        return static_cast<int>(static_cast<float>(moved) * static_cast<float>(step) +
                                static_cast<float>(k) * static_cast<float>(across));
      };
      to.x[i] = head.x + place(head.step_x, across_x);
      to.y[i] = head.y + place(head.step_y, across_y);
      to.step_x[i] = head.step_x;
      to.step_y[i] = head.step_y;
      to.has_wings[i] = static_cast<std::int32_t>(head.has_wings);
      to.expected_px[i] = edge_px + static_cast<float>(middle - moved);
      to.cosine[i] = head.cosine;
      to.curvature_per_px[i] = head.curvature_per_px;
      to.tag[i] = head.tag + static_cast<float>(k) * tag_step;
    }
  }
}

bool fits_in(const Region& bounds, const ScanLine& line, int first, int last) {
  return bounds.holds(line.x + first * line.step_x, line.y + first * line.step_y) &&
         bounds.holds(line.x + last * line.step_x, line.y + last * line.step_y);
}

inline bool stays_out(const Scene& scene, const KeepOut& keep_out, const ScanLine& line,
                      double along_px) {
  const Vec2 pixel = line.pixel_at(along_px);
  return !keep_out.touches(scene.lens.is_ideal() ? pixel : scene.lens.to_ideal(pixel),
                           scene.style.clearance_px());
}

// This gives the line wings where they fit, and tells whether its core does. Only the outer part
// can meet an opaque holder's edge: the inner part lies in the drop, which hides it.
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

// Whether no line across `chord` can come near the holder. A lens may stretch and turn the lines.
bool is_far_from(const KeepOut& keep_out, const Scene& scene, std::span<const GuidePoint> chord,
                 const Direction& direction, double longest_px, double span_px) {
  constexpr double kMostTurn = 0.2;
  const bool ideal = scene.lens.is_ideal();
  const double most_gain = ideal ? 1 : 2;
  const double toward = std::abs(direction.along(keep_out.inward)) + (ideal ? 0 : kMostTurn);
  const double depth_px = std::max(dot(chord[0].position - keep_out.point, keep_out.inward),
                                   dot(chord[1].position - keep_out.point, keep_out.inward));
  const double clearance_px = scene.style.clearance_px();
  return depth_px + most_gain * longest_px * toward + clearance_px < 0 ||
         !keep_out.touches(chord[1].position, most_gain * (longest_px + span_px) + clearance_px);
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
  std::array<float, kMostProbePx + 2> scores;
  const float least_score = least * static_cast<float>(box_px);
  float most = least_score;
#pragma omp simd reduction(max : most)
  for (int i = box_px + 1; i < end; ++i) {
    scores[i] = response(i) * (1 - discount_per_px * std::abs(static_cast<float>(i) - centre));
    most = most > scores[i] ? most : scores[i];
  }
  if (!(most > least_score)) return -1;
  int best = box_px + 1;
  while (scores[best] < most) ++best;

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

void ScanLines::reserve(std::size_t count) {
  if (count + kPadding <= room_) return;
  ScanLines wider;
  wider.count_ = count_;
  wider.room_ = count + kPadding;
  wider.wholes_.resize(5 * wider.room_);
  wider.reals_.resize(4 * wider.room_);
  for (std::size_t i = 0; i < count_; ++i) wider.set(i, (*this)[i]);
  *this = std::move(wider);
}

void ScanLines::set(std::size_t i, const ScanLine& line) {
  const auto all = columns();
  all.x[i] = line.x, all.y[i] = line.y;
  all.step_x[i] = line.step_x, all.step_y[i] = line.step_y;
  all.has_wings[i] = static_cast<std::int32_t>(line.has_wings);
  all.expected_px[i] = line.expected_px, all.cosine[i] = line.cosine;
  all.curvature_per_px[i] = line.curvature_per_px, all.tag[i] = line.tag;
}

void plan_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, const KeepOut& keep_out,
                     ScanLines& lines) {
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
    const Direction direction(
        pixel_normal_of(scene.lens, 0.5 * (guide[i - 1].outward + guide[i].outward)));
    const bool in_the_clear =
        scene.image.bounds.holds(start, longest_px + span_px) &&
        is_far_from(keep_out, scene, guide.subspan(i - 1, 2), direction, longest_px, span_px);
    const double begin = direction.across(start);
    const double end = direction.across(to);
    const int way = end > begin ? 1 : -1;
    const int count = std::abs(floor_of(end) - floor_of(begin));
    if (count == 0) continue;
    const int across = floor_of(begin) + (way > 0 ? 1 : 0);
    const double share_step = way / (end - begin);
    const double first_share = way * (across - begin) * share_step;
    const double edge_change = direction.along(to - start);
    const double tag_change = guide[i].tag - guide[i - 1].tag;
    ScanLine head{.has_wings = has_wings,
                  .curvature_per_px = guide[i].curvature_per_px,
                  .tag = static_cast<float>(guide[i - 1].tag + first_share * tag_change)};
    direction.centre(head, direction.along(start) + first_share * edge_change, across, core_px);
    // With one line the steps are not used, and may be huge.
    const double used_step = count > 1 ? share_step : 0;
    const std::size_t first = lines.size();
    append_run(head, count, way, static_cast<float>(direction.sign * used_step * edge_change),
               static_cast<float>(used_step * tag_change), core_px, lines);
    if (in_the_clear) continue;
    std::size_t kept = first;
    for (std::size_t k = first; k < lines.size(); ++k) {
      if (ScanLine line = lines[k]; trim(scene, keep_out, line)) lines.set(kept++, line);
    }
    lines.resize(kept);
  }
}

void place_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, ScanLines& lines) {
  for (const GuidePoint& point : guide) {
    const Vec2 pixel = pixel_of(scene.lens, point.position);
    if (!scene.image.bounds.holds(pixel, 0)) continue;
    const Direction direction(pixel_normal_of(scene.lens, point.outward));
    ScanLine line{.curvature_per_px = point.curvature_per_px, .tag = point.tag};
    direction.centre(line, direction.along(pixel), floor_of(direction.across(pixel) + 0.5),
                     scene.style.core_px);
    if (trim(scene, KeepOut{}, line)) lines.push_back(line);
  }
}

void probe_scan_lines(const Scene& scene, std::span<const GuidePoint> guide, double reach_px,
                      ScanLines& lines) {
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
      ScanLine line{.curvature_per_px = points[i].curvature_per_px, .tag = points[i].tag};
      if (probes[i] && probes[i]->centre_on_edge(scene, box_px, line) &&
          trim(scene, KeepOut{}, line))
        lines.push_back(line);
    }
  }
}

}  // namespace tensio
