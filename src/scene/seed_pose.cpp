#include "scene/seed_pose.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

// The distance from the apex to the tangent at each whole degree, in the profile's units.
using Support = std::array<double, kScene.seed.steepest_deg + 2>;

const std::array<Support, kScene.seed.ladder.size()>& ladder_supports() {
  static const auto supports = [] {
    std::array<Support, kScene.seed.ladder.size()> all{};
    for (std::size_t rung = 0; rung < kScene.seed.ladder.size(); ++rung) {
      const Profile profile(kScene.seed.ladder[rung]);
      for (std::size_t degree = 0; degree < all[rung].size(); ++degree) {
        const double angle_rad = to_radians(static_cast<double>(degree));
        const ProfilePoint point = profile.at(profile.arc_at_angle(angle_rad));
        all[rung][degree] = point.x * std::sin(angle_rad) - point.z * std::cos(angle_rad);
      }
    }
    return all;
  }();
  return supports;
}

struct Tangent {
  Vec2 outward;
  double distance_px;  // from the arc's first edgel
  double angle_deg;    // from the tangent at the apex
};

struct LinearFit {
  Vec2 apex_px;
  double size_px = 0;
  double rms_px = 0;
};

// distance = outward . apex + size * support, with the apex eliminated first.
LinearFit fit_support(const std::vector<Tangent>& tangents, const Support& support) {
  double xx = 0, xy = 0, yy = 0, hh = 0, hd = 0, dd = 0;
  Vec2 nh;
  Vec2 nd;
  for (const Tangent& t : tangents) {
    const auto whole = static_cast<std::size_t>(t.angle_deg);
    const double h =
        std::lerp(support[whole], support[whole + 1], t.angle_deg - static_cast<double>(whole));
    xx += square(t.outward.x), xy += t.outward.x * t.outward.y, yy += square(t.outward.y);
    hh += h * h, hd += h * t.distance_px, dd += square(t.distance_px);
    nh = nh + h * t.outward, nd = nd + t.distance_px * t.outward;
  }
  const auto solve = [&](Vec2 v) {
    return (1 / (xx * yy - xy * xy)) * Vec2{yy * v.x - xy * v.y, xx * v.y - xy * v.x};
  };
  const double pull = hd - dot(nh, solve(nd));
  const double size_px = pull / (hh - dot(nh, solve(nh)));
  const double squares = dd - dot(nd, solve(nd)) - size_px * pull;
  return {solve(nd - size_px * nh), size_px,
          std::sqrt(std::max(squares, 0.0) / static_cast<double>(tangents.size()))};
}

}  // namespace

std::optional<SeedPose> seed_pose(const ConvexArc& arc, double axis_rad, double cell_px) {
  const Vec2 axis = DropPose{.axis_rad = axis_rad}.axis();
  const Vec2 origin = arc.edgels.front()->position;
  std::vector<Tangent> tangents;
  double least_deg = kScene.seed.steepest_deg;
  double most_deg = -kScene.seed.steepest_deg;
  for (std::size_t i = 0; i < arc.edgels.size();
       i += arc.edgels.size() / kScene.seed.most_edgels + 1) {
    const Vec2 outward = arc.polarity * arc.edgels[i]->brighter;
    const double signed_deg = to_degrees(std::atan2(cross(axis, outward), -dot(axis, outward)));
    if (std::abs(signed_deg) > kScene.seed.steepest_deg ||
        std::abs(signed_deg) < kScene.seed.flattest_deg)
      continue;
    tangents.push_back(
        {outward, dot(outward, arc.edgels[i]->position - origin), std::abs(signed_deg)});
    least_deg = std::min(least_deg, signed_deg);
    most_deg = std::max(most_deg, signed_deg);
  }
  if (tangents.size() < kScene.seed.fewest_edgels ||
      most_deg - least_deg < kScene.seed.least_spread_deg)
    return std::nullopt;

  std::optional<DropPose> best;
  double least_cost = 0;
  for (std::size_t rung = 0; rung < kScene.seed.ladder.size(); ++rung) {
    const LinearFit fit = fit_support(tangents, ladder_supports()[rung]);
    const double cost =
        fit.rms_px + kScene.seed.exotic_shape_cost * cell_px * std::abs(kScene.seed.ladder[rung]);
    if (fit.size_px > 0 &&
        fit.size_px < kScene.seed.largest_size_in_pictures * kMostPixelsPerSide &&
        (!best || cost < least_cost)) {
      least_cost = cost;
      best = DropPose{origin + fit.apex_px, fit.size_px, kScene.seed.ladder[rung], axis_rad};
    }
  }
  if (!best) return std::nullopt;
  return SeedPose{
      *best, Profile(best->shape_index).arc_at_angle(to_radians(std::max(most_deg, -least_deg)))};
}

}  // namespace tensio
