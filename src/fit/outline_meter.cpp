#include "fit/outline_meter.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

constexpr int kProbesPerSide = 16;
constexpr double kProbeSdPx = 0.15;

// The distance by which a located or forecast outline is taken to be off, in standard deviations of
// its edge points.
constexpr double kLocatedOffInSd = 4;

// The guide's chords miss the outline by about this much, within limits of length. The shortest
// misses even a tight neck by under 0.4 px, and the longest keeps the normal true.
constexpr double kChordMissPx = 0.08;
constexpr double kLeastChordPx = 8;
constexpr double kMostChordPx = 20;
constexpr int kMostChordNodes = 8;
constexpr std::size_t kPointsPerStride = 3;  // so many chords in a row are alike

// Residuals up to this many times the variance that noise predicts are not put down to roughness.
constexpr double kNoiseAllowance = 2;

constexpr double kRoughScale = 2.8;

int node_at(double arc) {
  return std::clamp(static_cast<int>(arc * kProfileIntervals), 0, kProfileIntervals);
}

}  // namespace

void OutlineMeter::reserve_for(const Region& bounds) {
  const std::size_t most = 3 * static_cast<std::size_t>(bounds.width() + bounds.height());
  guide_.reserve(2 * std::size_t{ProfileNodes::kCount});
  lines_.reserve(most);
  edges_.reserve(most);
  points_.reserve(most);
}

std::optional<PoseFit> OutlineMeter::locate(const Scene& scene, const DropOutline& expected,
                                            const FreeArc& free_arc, double reach_px,
                                            bool is_followed) {
  guide_.clear();
  for (const int side : kSides) {
    const double span = free_arc.last_arc[side] - free_arc.first_arc;
    for (int i = 0; i < kProbesPerSide; ++i) {
      const GuidePoint point =
          expected.at_node(side, node_at(free_arc.first_arc + span * (i + 0.5) / kProbesPerSide));
      if (scene.image.bounds.holds(scene.lens.to_pixel(point.position), scene.style.core_px))
        guide_.push_back(point);
    }
  }
  lines_.clear();
  probe_scan_lines(scene, guide_, reach_px, lines_);
  points_.resize(lines_.size());
  for (std::size_t i = 0; i < lines_.size(); ++i) {
    const Vec2 point = scene.lens.to_ideal(lines_[i].pixel_at(lines_[i].expected_px));
    points_.set(i, static_cast<float>(point.x), static_cast<float>(point.y), 1 / kProbeSdPx,
                std::abs(lines_[i].tag));
  }
  const auto fit = fit_pose(
      points_, expected.pose(),
      {.least_scale = 1,
       .shape_index_sd = 1,
       .axis_sd_rad = holds_axis_ ? kHeldAxisSdRad : 0.1,
       .tolerance_sd = 2,
       .start_off_in_sd = is_followed ? std::optional(0.5 * reach_px / kProbeSdPx) : std::nullopt});
  located_share_ = fit ? fit->inliers / static_cast<double>(guide_.size()) : 0;
  return fit;
}

void OutlineMeter::refine_located(const Scene& scene) { take_edges(scene); }

void OutlineMeter::scan(const Scene& scene, const DropOutline& expected, const FreeArc& free_arc,
                        const KeepOut& keep_out) {
  const bool strays = scene.style.stray_px > 0;
  const double nodes_per_px = kProfileIntervals / expected.pose().size_px;
  const auto stride_after = [&](const GuidePoint& point) {
    if (strays) return 1;
    const double chord_px =
        std::clamp(std::sqrt(8 * kChordMissPx / (std::abs(point.curvature_per_px) + 1e-9)),
                   kLeastChordPx, kMostChordPx);
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): never negative, and lround would be a call.
    return std::clamp(static_cast<int>(chord_px * nodes_per_px + 0.5), 1, kMostChordNodes);
  };
  lines_.clear();
  for (const int side : kSides) {
    if (free_arc.last_arc[side] <= free_arc.first_arc) continue;
    guide_.clear();
    guide_.push_back(expected.at_arc(side, free_arc.first_arc));

    int stride = stride_after(guide_.back());
    for (int node = node_at(free_arc.first_arc) + stride;
         node < free_arc.last_arc[side] * kProfileIntervals && node <= kProfileIntervals;) {
      guide_.push_back(expected.at_node(side, node));
      node += stride;
      if (guide_.size() % kPointsPerStride == 0) stride = stride_after(guide_.back());
    }
    guide_.push_back(expected.at_arc(side, std::min(free_arc.last_arc[side], 1.0)));
    if (side < 0) std::reverse(guide_.begin(), guide_.end());
    if (strays) {
      std::erase_if(guide_, [&](const GuidePoint& point) {
        return keep_out.touches(point.position, scene.style.stray_px);
      });
      probe_scan_lines(scene, guide_, scene.style.stray_px, lines_);
    } else {
      plan_scan_lines(scene, guide_, keep_out, lines_);
    }
  }
  take_edges(scene);
}

// An outline that misfits smoothly does so most at its ends, which say most about tension. Judged
// as noise they would be shed one by one, so a rough outline gets a wider loss.
std::optional<PoseFit> OutlineMeter::fit(const DropPose& start, bool starts_nearby) {
  PoseFitOptions options;
  if (starts_nearby) options.start_off_in_sd = kLocatedOffInSd;
  options.least_scale += kRoughScale * rough_share_;
  if (holds_axis_) options.axis_sd_rad = kHeldAxisSdRad;
  return fit_pose(points_, start, options);
}

float OutlineMeter::noise_px2() const {
  return sampled_median<32>(edges_.size(), [&](std::size_t i) {
    return edges_[i].weight > 0 ? std::optional(1 / edges_[i].weight) : std::nullopt;
  });
}

void OutlineMeter::learn(EdgeStyle& style) const {
  // The residual is taken by the median, or dirt would pass for roughness, widen the loss, and so
  // take in more dirt.
  const double residual_px =
      kSdPerMedianDeviation * sampled_median<64>(points_.size(), [&](std::size_t i) {
        return points_.precision(i) > 0 ? std::optional(std::abs(points_.residual_px(i)))
                                        : std::nullopt;
      });
  learn_style(edges_, style);
  style.roughness_px = static_cast<float>(
      std::sqrt(std::max(square(residual_px) - kNoiseAllowance * noise_px2(), 0.0)));
}

void OutlineMeter::take_edges(const Scene& scene) {
  fit_edges(scene, lines_, edges_);
  // Where the outline's own errors outweigh noise, a clear edge is no better than a dull one.
  const float roughness_px2 = scene.style.roughness_px * scene.style.roughness_px;
  rough_share_ = roughness_px2 > 0 ? roughness_px2 / (roughness_px2 + noise_px2()) : 0;
  points_.take(edges_, roughness_px2);
}

void OutlineMeter::take(std::vector<EdgePoint> edges) {
  edges_ = std::move(edges);
  points_.take(edges_, 0);
}

}  // namespace tensio
