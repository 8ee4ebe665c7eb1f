#include "scene/feet.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "common/linear_systems.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

// aside = offset + slope * along - bend * (along^2 + aside^2), which is a circle or a line.
struct LocalArc {
  Vec2 origin;
  Vec2 way;
  Eigen::Vector3d terms;
  double rms_px = 0;

  [[nodiscard]] Vec2 outward() const { return {way.y, -way.x}; }
  [[nodiscard]] Vec2 local(Vec2 place) const {
    return {dot(place - origin, way), dot(place - origin, outward())};
  }

  [[nodiscard]] Vec2 gradient(Vec2 place) const {
    const Vec2 at = local(place);
    return (2 * terms[2] * at.x - terms[1]) * way + (1 + 2 * terms[2] * at.y) * outward();
  }
  [[nodiscard]] double distance_px(Vec2 place) const {
    const Vec2 at = local(place);
    return (at.y - terms[0] - terms[1] * at.x + terms[2] * dot(at, at)) / length(gradient(place));
  }
  [[nodiscard]] Vec2 nearest(Vec2 place) const {
    return place - distance_px(place) * unit(gradient(place));
  }
  [[nodiscard]] double angle_rad(Vec2 place) const {
    const Vec2 normal = gradient(place);
    return std::atan2(std::abs(normal.x), -normal.y);
  }
};

// Through the points before `end`, but for those that blur has rounded.
std::optional<LocalArc> arc_before(std::span<const TracePoint> points, std::size_t end,
                                   double blur_px, double half_width_px) {
  const Vec2 tip = points[end].place;
  const double span_px =
      std::max(kScene.foot.before * half_width_px, kScene.corner.least_before_blurs * blur_px);
  while (end > 0 && tip.y - points[end].place.y < kScene.corner.rounded_blurs * blur_px) --end;
  std::size_t first = end;
  while (first > 0 && (length(points[first - 1].place - tip) < span_px ||
                       end - first + 1 < kScene.corner.fewest_before))
    --first;
  if (end - first + 1 < kScene.corner.fewest_before ||
      length(points[first].place - tip) < 0.5 * span_px)
    return std::nullopt;
  const std::span<const TracePoint> used = points.subspan(first, end - first + 1);

  LocalArc arc{tip, unit(used.back().place - used.front().place)};
  Eigen::Matrix3d hessian = Eigen::Matrix3d::Zero();
  Eigen::Vector3d gradient = Eigen::Vector3d::Zero();
  for (const TracePoint& point : used) {
    const Vec2 at = arc.local(point.place);
    const Eigen::Vector3d row{1, at.x, -dot(at, at)};
    hessian += row * row.transpose();
    gradient += row * at.y;
  }
  arc.terms = solve_semidefinite(hessian, gradient);
  for (const TracePoint& point : used) arc.rms_px += square(arc.distance_px(point.place));
  arc.rms_px = std::sqrt(arc.rms_px / static_cast<double>(std::ssize(used) - arc.terms.size()));
  return arc;
}

struct Corner {
  Foot foot;
  double clarity = 0;
};

// The points after `at` leave the arc before it along a line, and the two cross there.
std::optional<Corner> corner_at(const EdgeTrace& trace, std::size_t at, double blur_px,
                                double half_width_px) {
  const std::span<const TracePoint> points = trace.points();
  const std::optional<LocalArc> arc = arc_before(points, at, blur_px, half_width_px);
  if (!arc) return std::nullopt;
  const Vec2 tip = points[at].place;
  const double span_px =
      std::max(kScene.foot.after * half_width_px, kScene.corner.least_after_blurs * blur_px + 2);
  double count = 0, along = 0, along2 = 0, off = 0, product = 0, off2 = 0;
  for (const TracePoint& point : points.subspan(at + 1)) {
    const double gone_px = length(point.place - tip);
    if (point.place.y - tip.y < kScene.corner.rounded_blurs * blur_px) continue;
    if (gone_px > span_px && count >= kScene.corner.fewest_after) break;
    const double off_px = arc->distance_px(point.place);
    count += 1, along += gone_px, along2 += square(gone_px);
    off += off_px, product += gone_px * off_px, off2 += square(off_px);
  }
  if (count < kScene.corner.fewest_after) return std::nullopt;
  const double spread = along2 - square(along) / count;
  const double sine = (product - along * off / count) / spread;
  const double misfit2 =
      std::max(off2 - square(off) / count - square(sine) * spread, 0.0) / (count - 2);
  const double scatter_px =
      std::max(std::sqrt(0.5 * (square(arc->rms_px) + misfit2)), kScene.corner.least_scatter_px);
  const double clarity = std::abs(sine) * std::sqrt(spread) / scatter_px;
  const double ahead_px = (along - off / sine) / count;
  const double angle_rad = arc->angle_rad(tip);
  if (std::abs(sine) < std::sin(kScene.foot.least_turn_rad) ||
      clarity < kScene.foot.least_turn_sd ||
      std::abs(ahead_px) * std::sin(angle_rad) > trace.row_px() + 0.5 * blur_px)
    return std::nullopt;
  const Vec2 place = arc->nearest(tip + ahead_px * Vec2{std::cos(angle_rad), std::sin(angle_rad)});
  return Corner{
      {trace.to_picture(place),
       std::hypot(kScene.corner.least_sd_px,
                  (kScene.corner.shallow_sd_px + kScene.corner.sd_in_blurs * blur_px) / sine,
                  kScene.corner.sd_in_scatters * scatter_px / sine),
       std::asin(std::clamp(sine, -1.0, 1.0)), arc->angle_rad(place)},
      clarity};
}

// Blur rounds a corner, which pulls the line after it. So the two are fitted again, further from
// it.
Foot sharpened(const EdgeTrace& trace, Foot foot, double blur_px, double half_width_px) {
  const std::span<const TracePoint> points = trace.points();
  const double span_px =
      std::max(kScene.foot.after * half_width_px, kScene.corner.least_after_blurs * blur_px + 2);
  const Vec2 first = trace.from_picture(foot.point);
  Vec2 corner = first;
  for (int round = 0; round < kScene.corner.sharpening_rounds; ++round) {
    const auto at = static_cast<std::size_t>(std::ranges::count_if(
        points, [&](const TracePoint& point) { return point.place.y < corner.y - 0.5 * blur_px; }));
    if (at == 0) break;
    const std::optional<LocalArc> arc = arc_before(points, at - 1, blur_px, half_width_px);
    double count = 0, contrast = 0, y2 = 0, xy = 0;
    Vec2 sum;
    for (const TracePoint& point : points.subspan(at)) {
      const Vec2 place = point.place - corner;
      if (place.y < kScene.corner.sharpened_from_blurs * blur_px) continue;
      // Where an edge fades, it seems to stand still.
      contrast = std::max(contrast, point.contrast);
      if ((place.y > span_px && count >= kScene.corner.fewest_after) ||
          (point.contrast < kScene.corner.faded_share * contrast && count >= 2))
        break;
      count += 1, sum = sum + place, y2 += square(place.y), xy += place.x * place.y;
    }
    if (!arc || count < 2) break;
    const Vec2 way = unit({(xy - sum.x * sum.y / count) / (y2 - square(sum.y) / count), 1});
    Vec2 crossing = corner + (1 / count) * sum;
    for (int step = 0; step < kScene.corner.crossing_steps; ++step)
      crossing =
          crossing - (arc->distance_px(crossing) / dot(way, unit(arc->gradient(crossing)))) * way;
    if (!(std::abs(crossing.y - first.y) < 2 * blur_px + trace.row_px())) break;
    corner = crossing;
    foot.point = trace.to_picture(corner);
    foot.angle_rad = arc->angle_rad(corner);
  }
  return foot;
}

// An edge ends where its contrast halves for the last time. The earlier it halved first, the vaguer
// that end is.
std::optional<Foot> end_of(const EdgeTrace& trace, double blur_px, double half_width_px) {
  const std::span<const TracePoint> points = trace.points();
  if (!trace.faded() || points.empty()) return std::nullopt;
  const auto last_above = [&](double contrast) {
    std::size_t last = points.size() - 1;
    while (last > 0 && points[last].contrast < contrast) --last;
    return points[last].place.y + 0.5 * trace.row_px();
  };
  double lately = 0;
  for (const TracePoint& point : points) {
    if (points.back().place.y - point.place.y <
        kScene.corner.fading_blurs * blur_px + 2 * trace.row_px())
      lately = std::max(lately, point.contrast);
  }
  const double late_px = last_above(0.5 * lately);
  const double vague_px = std::max(late_px - last_above(kScene.corner.vague_contrast), 0.0);
  std::optional<Foot> foot =
      foot_at(trace, late_px - kScene.corner.vague_shift_share * vague_px, blur_px, half_width_px);
  if (foot)
    foot->sd_px = 0.5 * (blur_px + trace.row_px()) + kScene.corner.vague_sd_share * vague_px;
  return foot;
}

struct FootList {
  std::array<Foot, kScene.corner.most_feet> all;
  std::size_t count = 0;

  [[nodiscard]] std::span<const Foot> found() const { return {all.data(), count}; }
};

// A trace's feet, in order of depth, with the clearest of each run of rows that pass for a corner.
FootList feet_of(const EdgeTrace& trace, double least_depth_px, double blur_px,
                 double half_width_px) {
  FootList feet;
  std::optional<Corner> best;
  const std::span<const TracePoint> points = trace.points();
  for (std::size_t at = 0; at <= points.size() && feet.count + 1 < feet.all.size(); ++at) {
    const bool looked_at = at < points.size() && points[at].place.y >= least_depth_px;
    const std::optional<Corner> corner =
        looked_at ? corner_at(trace, at, blur_px, half_width_px) : std::nullopt;
    if (best && (!corner || corner->foot.turn_rad * best->foot.turn_rad < 0))
      feet.all[feet.count++] =
          sharpened(trace, std::exchange(best, std::nullopt)->foot, blur_px, half_width_px);
    if (corner && (!best || corner->clarity > best->clarity)) best = corner;
  }
  if (const std::optional<Foot> end = end_of(trace, blur_px, half_width_px)) {
    // An edge seems to turn toward the upright as it fades.
    const auto is_the_fade = [&](const Foot& corner) {
      return trace.from_picture(end->point).y - trace.from_picture(corner.point).y < 2 * blur_px &&
             std::abs(corner.turn_rad) <
                 kScene.corner.fading_turn_share * std::abs(corner.angle_rad - kPi / 2);
    };
    if (feet.count > 0 && is_the_fade(feet.all[feet.count - 1])) --feet.count;
    feet.all[feet.count++] = *end;
  }
  return feet;
}

}  // namespace

std::optional<Foot> foot_at(const EdgeTrace& trace, double depth_px, double blur_px,
                            double half_width_px) {
  const std::span<const TracePoint> points = trace.points();
  const auto above = static_cast<std::size_t>(std::ranges::count_if(
      points, [&](const TracePoint& point) { return point.place.y <= depth_px - 0.5 * blur_px; }));
  if (above == 0 ||
      depth_px - points[above - 1].place.y >
          kScene.foot.after * half_width_px + kScene.corner.foot_reach_blurs * blur_px)
    return std::nullopt;
  const std::optional<LocalArc> arc = arc_before(points, above - 1, blur_px, half_width_px);
  if (!arc) return std::nullopt;
  Vec2 place = points[above - 1].place;
  for (int step = 0; step < kScene.corner.foot_steps; ++step) {
    const double angle_rad = std::clamp(arc->angle_rad(place), kScene.corner.flattest_rad,
                                        kPi - kScene.corner.flattest_rad);
    place = arc->nearest(place + (depth_px - place.y) * Vec2{1 / std::tan(angle_rad), 1});
  }
  return Foot{trace.to_picture(place), arc->rms_px, 0, arc->angle_rad(place)};
}

PerSide<std::optional<Foot>> find_feet(const PerSide<const EdgeTrace*>& traces,
                                       const PerSide<double>& least_depth_px, double most_lean_rad,
                                       double blur_px, double half_width_px) {
  PerSide<FootList> feet;
  for (const int side : kSides)
    feet[side] = feet_of(*traces[side], least_depth_px[side], blur_px, half_width_px);
  const auto place_of = [&](const Foot& foot) { return traces.plus->from_picture(foot.point); };

  PerSide<std::optional<Foot>> best;
  double least_cost = INFINITY;
  for (const Foot& minus : feet.minus.found()) {
    for (const Foot& plus : feet.plus.found()) {
      const Vec2 span = place_of(plus) - place_of(minus);
      if (minus.turn_rad * plus.turn_rad < 0 ||
          span.x < kScene.corner.least_span_in_sd * (minus.sd_px + plus.sd_px) ||
          std::abs(span.y) > std::tan(most_lean_rad) * span.x + minus.sd_px + plus.sd_px)
        continue;
      // The edge beyond the first pair of feet is the holder's. A step to one side is a lean, and
      // costs more.
      const double cost = place_of(minus).y + place_of(plus).y + std::abs(span.y);
      if (cost < least_cost) best = {minus, plus};
      least_cost = std::min(least_cost, cost);
    }
  }
  if (best.minus) return best;
  // Something hides one foot. A sharp corner is believed, or else the side that gets further.
  const auto rank_of = [&](int side) {
    const Foot& first = feet[side].all[0];
    return std::tuple(feet[side].count > 0, std::abs(first.turn_rad) > kScene.foot.mirror_like_rad,
                      place_of(first).y);
  };
  const int side = rank_of(1) > rank_of(-1) ? 1 : -1;
  if (feet[side].count > 0) best[side] = feet[side].all[0];
  return best;
}

}  // namespace tensio
