#include "skin/profile_distance.h"

#include "common/numbers.h"

namespace tensio {
namespace {

Vec2 place_of(const ProfilePoint& point) { return {point.x, point.z}; }
Vec2 tangent_of(const ProfilePoint& point) {
  return {std::cos(point.angle_rad), std::sin(point.angle_rad)};
}

}  // namespace

ProfilePoint profile_between(const ProfilePoint& from, const ProfilePoint& to, double share) {
  const Vec2 chord = place_of(to) - place_of(from);
  const double arc = length(chord) * (1 + square(to.angle_rad - from.angle_rad) / 16);
  const double rest = 1 - share;
  const Vec2 place = place_of(from) + square(share) * (3 - 2 * share) * chord +
                     arc * share * rest * (rest * tangent_of(from) - share * tangent_of(to));
  const auto mixed = [&](double ProfilePoint::*part) {
    return std::lerp(from.*part, to.*part, share);
  };
  return {
      place.x,
      place.y,
      mixed(&ProfilePoint::angle_rad) + arc * share * rest * (from.curvature - to.curvature) / 2,
      mixed(&ProfilePoint::curvature),
      mixed(&ProfilePoint::area),
      mixed(&ProfilePoint::volume)};
}

NearestPoints feet_on(std::span<const ProfilePoint> profile, double height,
                      const Outline& outline) {
  NearestPoints feet;
  std::size_t node = 0;
  for (int i = 0; i < kOutlinePlaces; ++i) {
    if (outline[i].x == 0) continue;
    const Vec2 point{outline[i].x, height - outline[i].y};
    const auto past = [&](std::size_t at) {
      return dot(point - place_of(profile[at]), tangent_of(profile[at]));
    };
    while (node + 2 < profile.size() && past(node + 1) > 0) ++node;
    const double share = past(node) / (past(node) - past(node + 1));
    const ProfilePoint foot = profile_between(profile[node], profile[node + 1], share);
    const Vec2 outward = -perpendicular(tangent_of(foot));
    feet[i] = {dot(point - place_of(foot), outward), outward, node, share};
  }
  return feet;
}

}  // namespace tensio
