#include "support/scenes.h"

#include <algorithm>

namespace tensio::test {
namespace {

constexpr int kSceneSteps = 4000;

VirtualDrop uncut(Geometry geometry, double tension, double bond, double arc_in_radii) {
  VirtualDrop drop{geometry, tension};
  drop.apex_radius_mm = std::sqrt(bond) * drop.capillary_length_mm();
  drop.arc_mm = std::min(arc_in_radii * drop.apex_radius_mm, 25 * drop.capillary_length_mm());
  return drop;
}

}  // namespace

VirtualDrop hanging_drop(double bond, double neck, Geometry geometry, double tension) {
  VirtualDrop drop = uncut(geometry, tension, bond, 4.2);
  const auto points = drop.profile(kSceneSteps);
  int equator = 1;
  while (points[equator + 1].x > points[equator].x) ++equator;
  int waist = equator;
  while (points[waist + 1].x < points[waist].x) ++waist;
  int cut = equator;
  while (cut < waist && points[cut].x > std::lerp(points[waist].x, points[equator].x, neck)) ++cut;
  drop.arc_mm *= static_cast<double>(cut) / kSceneSteps;
  return drop;
}

VirtualDrop resting_drop(double bond, double angle_deg, Geometry geometry, double tension) {
  VirtualDrop drop = uncut(geometry, tension, bond, 3.1);
  const auto points = drop.profile(kSceneSteps);
  int cut = 1;
  while (cut < kSceneSteps && points[cut].angle_rad < to_radians(angle_deg)) ++cut;
  drop.arc_mm *= static_cast<double>(cut) / kSceneSteps;
  return drop;
}

Shot::Shot(const VirtualDrop& subject, const VirtualCamera& optics, double fill)
    : drop(subject), camera(aimed_at(subject, optics, fill)), stage(stage_drop(drop, camera)) {}

Shot& Shot::restage(const std::vector<Vec2>& holder_mm) {
  stage = stage_drop(drop, camera, holder_mm);
  return *this;
}

Shot& Shot::reflect(double share) {
  constexpr int kSteps = 400;
  const std::vector<ProfilePoint> profile = drop.profile(kSteps);
  std::vector<Vec2> image;
  for (int i = kSteps; i >= (1 - share) * kSteps; --i)
    image.push_back({profile[i].x, profile[i].z - profile.back().z});
  if (share < 1) image.push_back({50, image.back().y});
  return restage(image);
}

Vec2 Shot::outline_px(double share) const {
  const auto points = drop.profile(1000);
  const ProfilePoint& point = points[static_cast<int>(std::abs(share) * 1000)];
  return stage_point(drop.geometry, camera, std::copysign(point.x, share),
                     points.back().z - point.z);
}

GreyImage Shot::picture(std::uint64_t seed) const {
  std::mt19937_64 random(seed);
  return photograph(stage, camera, random);
}

Measurement Shot::measure(const MeasureSettings& settings, std::uint64_t seed) const {
  return DropTracker(settings).measure(picture(seed).view());
}

void soil(Shot& shot, double share, std::mt19937_64& random) {
  constexpr int kLumps = 10;
  constexpr int kSteps = 12;
  std::uniform_real_distribution<double> chance(0, 1);
  const Vec2 centre = 0.5 * (shot.outline_px(0.6) + shot.outline_px(-0.6));
  for (int lump = 0; lump < kLumps; ++lump) {
    const double first = -1 + (lump + (1 - share) * chance(random)) * 2 / kLumps;
    const double height_px = 1 + 9 * chance(random);
    Silhouette outline;
    for (const double side : {1.0, -0.5}) {
      for (int step = 0; step <= kSteps; ++step) {
        const Vec2 point = shot.outline_px(first + share * 2 / kLumps * step / kSteps);
        outline.corners.push_back(point + side * height_px * unit(point - centre));
      }
      std::ranges::reverse(outline.corners);
    }
    shot.stage.silhouettes.push_back(outline);
  }
}

Silhouette box(Vec2 top_left, Vec2 bottom_right, double opacity) {
  return {{top_left, {bottom_right.x, top_left.y}, bottom_right, {top_left.x, bottom_right.y}},
          opacity};
}

std::vector<std::string> remarks(const Measurement& result) {
  std::vector<std::string> names;
  const auto add = [&](std::string_view text) {
    names.emplace_back(text.substr(0, text.find(':')));
  };
  if (result.failure != Failure::kNone) add(describe(result.failure));
  for (int i = 0; i < static_cast<int>(Warning::kCount); ++i) {
    if (result.warnings.has(static_cast<Warning>(i))) add(describe(static_cast<Warning>(i)));
  }
  return names;
}

testing::AssertionResult is_true_to(const Measurement& result, const VirtualDrop& drop,
                                    double tension_share, double size_share) {
  const auto error = [](const std::optional<double>& value, double truth) {
    return value.value_or(INFINITY) / truth - 1;
  };
  const double tension = error(result.tension_mn_per_m, drop.tension_mn_per_m);
  const double area = error(result.area_mm2, drop.at_holder().area);
  const double volume = error(result.volume_mm3, drop.at_holder().volume);
  const bool holds = std::abs(tension) <= tension_share && std::abs(area) <= size_share &&
                     std::abs(volume) <= size_share;
  return (holds ? testing::AssertionSuccess() : testing::AssertionFailure())
         << "relative errors: tension " << tension << ", area " << area << ", volume " << volume
         << " " << testing::PrintToString(remarks(result));
}

}  // namespace tensio::test
