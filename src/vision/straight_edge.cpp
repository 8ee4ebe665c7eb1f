#include "vision/straight_edge.h"

#include <cmath>

#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

constexpr int kFewestPoints = 5;
constexpr int kReweightings = 4;
constexpr double kCutoffInSd = 5;
constexpr double kLeastSdPx = 0.02;
constexpr std::size_t kMedianSample = 48;

// An edge that has stayed this well in its place needs no probing.
constexpr double kInPlacePx = 0.4;
constexpr double kInPlaceShare = 0.8;

struct Frame {
  Vec2 origin;
  Vec2 outward;

  [[nodiscard]] double along(const EdgePoint& edge) const {
    return cross(outward, edge.position() - origin);
  }
  [[nodiscard]] double out(const EdgePoint& edge) const {
    return dot(outward, edge.position() - origin);
  }
};

// out = offset + slope * along
struct Line {
  double offset = 0;
  double slope = 0;
};

template <typename Value>
double median_over(std::span<const EdgePoint> edges, const Value& value) {
  return sampled_median<kMedianSample>(edges.size(), [&](std::size_t i) {
    return edges[i].weight > 0 ? std::optional(static_cast<float>(value(edges[i]))) : std::nullopt;
  });
}

// Medians of the slopes between points half the list apart, then of the offsets.
Line median_line(std::span<const EdgePoint> edges, const Frame& frame) {
  const std::size_t half = edges.size() / 2;
  const double slope =
      sampled_median<kMedianSample>(half, [&](std::size_t i) -> std::optional<float> {
        const EdgePoint& a = edges[i];
        const EdgePoint& b = edges[i + half];
        const double run = frame.along(b) - frame.along(a);
        if (a.weight <= 0 || b.weight <= 0 || std::abs(run) < 1) return std::nullopt;
        return (frame.out(b) - frame.out(a)) / run;
      });
  return {
      median_over(edges, [&](const EdgePoint& e) { return frame.out(e) - slope * frame.along(e); }),
      slope};
}

std::optional<StraightEdge> fit_line(std::span<const EdgePoint> edges, const Frame& frame) {
  Line line = median_line(edges, frame);
  const auto residual = [&](const EdgePoint& edge) {
    return frame.out(edge) - line.offset - line.slope * frame.along(edge);
  };
  const double sd_px = kSdPerMedianDeviation * median_over(edges, [&](const EdgePoint& e) {
                         return std::abs(residual(e));
                       });
  const double per_cutoff = 1 / (kCutoffInSd * std::max(sd_px, kLeastSdPx));

  StraightEdge fitted;
  for (int round = 0; round < kReweightings; ++round) {
    double total = 0, along = 0, out = 0, along2 = 0, product = 0, squares = 0;
    fitted.points = 0;
    for (const EdgePoint& edge : edges) {
      const double miss = residual(edge);
      const double room = 1 - square(miss * per_cutoff);
      if (edge.weight <= 0 || room <= 0) continue;
      const double weight = room * room;
      const double a = frame.along(edge);
      ++fitted.points;
      total += weight;
      along += weight * a;
      along2 += weight * a * a;
      out += weight * frame.out(edge);
      product += weight * a * frame.out(edge);
      squares += weight * miss * miss;
    }
    if (fitted.points < kFewestPoints || along2 * total <= along * along) return std::nullopt;
    line.slope = (product * total - along * out) / (along2 * total - along * along);
    line.offset = (out - line.slope * along) / total;
    const Vec2 tangent = perpendicular(frame.outward);
    fitted.centre = frame.origin + (along / total) * tangent + (out / total) * frame.outward;
    fitted.outward = unit(frame.outward - line.slope * tangent);
    fitted.rms_px = std::sqrt(squares / total);
    fitted.variance_px2 = square(fitted.rms_px) / (fitted.points - 2);
  }
  return fitted;
}

}  // namespace

std::optional<StraightEdge> StraightEdgeMeter::measure(const Scene& scene,
                                                       std::span<const EdgeSegment> segments,
                                                       const Sampling& sampling) {
  guide_.clear();
  for (const EdgeSegment& segment : segments) {
    const Vec2 way = segment.to - segment.from;
    const int places = static_cast<int>(
        std::min<double>(sampling.most_places, std::max(std::abs(way.x), std::abs(way.y))));
    for (int i = 0; i < places; ++i) {
      const Vec2 place = segment.from + ((i + sampling.phase) / places) * way;
      if (scene.image.bounds.holds(scene.lens.to_pixel(place), 0))
        guide_.push_back({place, segment.outward});
    }
  }
  lines_.reserve(guide_.size());
  edges_.reserve(guide_.size());
  const auto fit = [&]() -> std::optional<StraightEdge> {
    if (lines_.size() < kFewestPoints) return std::nullopt;
    fit_edges(scene, lines_, edges_);
    auto edge = fit_line(edges_, {segments.front().from, segments.front().outward});
    if (edge) edge->share = edge->points / static_cast<double>(guide_.size());
    return edge;
  };
  if (sampling.is_expected) {
    lines_.clear();
    place_scan_lines(scene, guide_, lines_);
    const std::optional<StraightEdge> edge = fit();
    if (edge && edge->share > kInPlaceShare &&
        std::abs(edge->distance_px(guide_.front().position)) < kInPlacePx &&
        std::abs(edge->distance_px(guide_.back().position)) < kInPlacePx)
      return edge;
  }
  lines_.clear();
  probe_scan_lines(scene, guide_, sampling.reach_px, lines_);
  return fit();
}

}  // namespace tensio
