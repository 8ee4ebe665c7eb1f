#include "tracker/snapshots.h"

#include <algorithm>
#include <cmath>

#include "common/clocks.h"

namespace tensio {
namespace {

constexpr int kChordsASide = 200;
constexpr double kUnwatchedIntervalS = 1;
constexpr double kWatchingS = 3;

Region surroundings_of(const DropFit& drop) {
  const double last_arc = drop.free_arc.mean_last_arc();
  const double depth_px = drop.outline.pose().size_px * drop.outline.profile().at(last_arc).z;
  const Vec2 centre = drop.scene.lens.to_pixel(drop.outline.from_local({0, 0.6 * depth_px}));
  const double reach_px = std::max(0.95 * depth_px, 1.5 * drop.outline.half_width_px(last_arc));
  const Region region =
      overlap(drop.scene.image.bounds,
              {static_cast<int>(centre.x - 1.2 * reach_px), static_cast<int>(centre.y - reach_px),
               static_cast<int>(centre.x + 1.2 * reach_px), static_cast<int>(centre.y + reach_px)});
  return std::min(region.width(), region.height()) < 2 ? drop.scene.image.bounds : region;
}

void add_holder(const DropFit& drop, DropSketch& sketch) {
  const Holder& holder = drop.holder;
  const Lens& lens = drop.scene.lens;
  if (holder.is_seen()) {
    const double half_px =
        std::min(1.4 * holder.half_width_px,
                 1.5 * drop.outline.half_width_px(drop.free_arc.mean_last_arc()));
    const Vec2 along = half_px * perpendicular(holder.inward);
    sketch.holder_px = {lens.to_pixel(holder.point - along), lens.to_pixel(holder.point + along)};
  }
  if (!holder.needle) return;
  const Needle& needle = *holder.needle;
  for (const int side : kSides) {
    const Vec2 from = needle.base + 0.5 * side * needle.width_px * perpendicular(needle.direction);
    sketch.needle_px.push_back(
        {lens.to_pixel(from), lens.to_pixel(from + needle.length_px * needle.direction)});
  }
}

}  // namespace

DropSketch sketch_of(const DropFit& drop) {
  DropSketch sketch{.surroundings = surroundings_of(drop)};
  add_holder(drop, sketch);
  const Lens& lens = drop.scene.lens;
  const double last_node =
      std::max(drop.free_arc.last_arc.minus, drop.free_arc.last_arc.plus) * kProfileIntervals;
  const double per_node = std::copysign(1 / last_node, drop.outline.across().x);
  const std::span<const EdgePoint> edges = drop.meter.edges();
  for (std::size_t i = 0; i < edges.size(); ++i) {
    sketch.edges.push_back({.place_px = lens.to_pixel(edges[i].position()),
                            .inlier = drop.is_inlier(i),
                            .along = per_node * edges[i].tag});
    if (edges[i].weight > 0) sketch.edges.back().residual_px = drop.meter.points().residual_px(i);
  }
  for (int chord = -kChordsASide; chord <= kChordsASide; ++chord) {
    const int side = chord < 0 ? -1 : 1;
    const double arc = drop.free_arc.last_arc[side] * std::abs(chord) / kChordsASide;
    sketch.fit_px.push_back(lens.to_pixel(drop.outline.at_arc(side, arc).position));
  }
  return sketch;
}

SharedSnapshot snapshot_of(const Frame& frame, const std::optional<DropFit>& drop,
                           const Measurement& result) {
  return std::make_shared<Snapshot>(frame, drop ? std::optional(sketch_of(*drop)) : std::nullopt,
                                    result);
}

void Preview::offer(const Frame& frame, const std::optional<DropFit>& drop,
                    const Measurement& result, bool always) {
  const double now_s = steady_now_s();
  std::unique_lock lock(mutex_);
  const double interval_s =
      now_s < watched_s_ + kWatchingS ? kShortestIntervalS : kUnwatchedIntervalS;
  if (!frame.fault.empty() || (!always && now_s < taken_s_ + interval_s)) return;
  taken_s_ = now_s;
  lock.unlock();
  SharedSnapshot snapshot = snapshot_of(frame, drop, result);
  lock.lock();
  latest_.swap(snapshot);
  ++serial_;
}

SharedSnapshot Preview::latest(std::uint64_t& serial) {
  const std::scoped_lock lock(mutex_);
  watched_s_ = steady_now_s();
  serial = serial_;
  return latest_;
}

}  // namespace tensio
