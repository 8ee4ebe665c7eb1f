// Clean pictures of every geometry, found with no help.
#include <gmock/gmock.h>

#include "support/scenes.h"

namespace tensio::test {
namespace {

using testing::Contains;
using testing::IsEmpty;

double between(std::mt19937& random, double least, double most) {
  return std::uniform_real_distribution(least, most)(random);
}

TEST(Geometry, PendantAndRisingDropsByTheirNeedle) {
  std::mt19937 random(11);
  for (int trial = 0; trial < 24; ++trial) {
    const Geometry geometry = trial % 2 == 0 ? Geometry::kPendant : Geometry::kRising;
    const Shot shot(hanging_drop(between(random, 0.2, 0.5), between(random, 0.15, 0.5), geometry,
                                 between(random, 3, 73)),
                    {.tilt_deg = between(random, -6, 6), .blur_px = between(random, 0.6, 2)});
    const Measurement result = shot.measure(shot.by_needle());
    EXPECT_TRUE(is_true_to(result, shot.drop, 1.5e-3, 2e-3)) << trial;
    EXPECT_EQ(result.geometry, geometry);
    EXPECT_NEAR(result.tilt_deg.value_or(99), shot.camera.tilt_deg, 0.05);
    EXPECT_THAT(remarks(result), IsEmpty()) << trial;
  }
}

TEST(Geometry, SessileDropsAndCaptiveBubbles) {
  std::mt19937 random(12);
  for (int trial = 0; trial < 24; ++trial) {
    const Geometry geometry = trial % 2 == 0 ? Geometry::kSessile : Geometry::kCaptive;
    const Shot shot(
        resting_drop(std::exp(between(random, 0, 5)), between(random, 70, 165), geometry),
        {.tilt_deg = between(random, -4, 4)});
    const Measurement result = shot.measure();
    const ProfilePoint end = shot.drop.at_holder();
    EXPECT_TRUE(is_true_to(result, shot.drop, 5e-3, 2e-3)) << trial;
    EXPECT_EQ(result.geometry, geometry);
    EXPECT_NEAR(result.contact_angle_deg.value_or(0), to_degrees(end.angle_rad), 0.3) << trial;
    EXPECT_NEAR(result.base_diameter_mm.value_or(0) / (2 * end.x), 1, 2e-3);
    EXPECT_NEAR(result.height_mm.value_or(0) / end.z, 1, 1e-3);
  }
}

TEST(Geometry, FlatCaptiveBubblesAtOneMillinewtonPerMetre) {
  for (const double bond : {1e3, 1e5, 1e8, 1e11}) {
    const Shot shot(resting_drop(bond, 160, Geometry::kCaptive, 1),
                    {.width_px = 1000, .height_px = 400}, 0.75);
    EXPECT_TRUE(is_true_to(shot.measure(), shot.drop, 5e-3, 3e-3)) << bond;
  }
}

TEST(Geometry, ShallowAndNearlySphericalDropsGiveTheirAngle) {
  for (const auto& [bond, angle_deg] :
       {std::pair{0.5, 20.0}, {3.0, 35.0}, {0.01, 50.0}, {0.01, 140.0}, {0.05, 170.0}}) {
    const Shot shot(resting_drop(bond, angle_deg));
    EXPECT_NEAR(shot.measure({}).contact_angle_deg.value_or(0),
                to_degrees(shot.drop.at_holder().angle_rad), 0.7)
        << angle_deg;
  }
}

TEST(Geometry, APlateThatLeansGivesUnequalAngles) {
  Shot shot(resting_drop(1.5, 150));
  const Vec2 contact = shot.outline_px(0.8);
  const double slope = std::tan(to_radians(5));  // falls to the right
  const double level = contact.y;
  shot.stage.silhouettes.push_back(
      {{{-10, level - 330 * slope}, {650, level + 330 * slope}, {650, 600}, {-10, 600}}});
  const auto angle_on = [&](double side) {
    const auto profile = shot.drop.profile(4000);
    const auto past = std::ranges::find_if(profile, [&](const ProfilePoint& point) {
      const Vec2 place =
          stage_point(Geometry::kSessile, shot.camera, -side * point.x, profile.back().z - point.z);
      return place.y > level + (place.x - 320) * slope;
    });
    return to_degrees(past->angle_rad) - 5 * side;
  };
  const Measurement result = shot.measure();
  EXPECT_NEAR(result.contact_angle_left_deg.value_or(0), angle_on(-1), 0.3);
  EXPECT_NEAR(result.contact_angle_right_deg.value_or(0), angle_on(1), 0.3);
  EXPECT_GT(std::abs(angle_on(1) - angle_on(-1)), 3);
}

TEST(Geometry, TheBaselineOfAMirrorIsWhereTheReflectionBegins) {
  for (const double angle_deg : {55.0, 75.0, 108.0, 135.0}) {
    Shot shot(resting_drop(2, angle_deg), {.tilt_deg = 1.5}, 0.5);
    const Measurement result = shot.reflect(0.5).measure();
    EXPECT_TRUE(is_true_to(result, shot.drop, 0.01, 0.02)) << angle_deg;
    EXPECT_NEAR(result.contact_angle_deg.value_or(0), angle_deg, 0.8) << angle_deg;
  }
}

// A shorter reflection than these is within the noise of the profile at 90 degrees.
TEST(Geometry, AReflectionWithNoCornerIsNotTakenForTheDropUnannounced) {
  for (const double angle_deg : {88.0, 90.0, 92.0}) {
    for (const double share : {0.15, 0.2, 0.25}) {
      Shot shot(resting_drop(1, angle_deg), {.glare = 0}, 0.5);
      const Measurement result = shot.reflect(share).measure();
      EXPECT_THAT(remarks(result), Contains("holder unclear")) << angle_deg << ' ' << share;
      EXPECT_NEAR(result.volume_mm3.value(), shot.drop.at_holder().volume,
                  4 * result.volume_uncertainty_mm3.value());
    }
    EXPECT_THAT(remarks(Shot(resting_drop(1, angle_deg + 15)).measure()), IsEmpty());
  }
}

TEST(Geometry, AConstrainedDropEndsAtItsPedestalsRim) {
  const VirtualDrop drop = resting_drop(3, 130, Geometry::kSessile, 25);
  const double radius_mm = drop.at_holder().x;
  Shot cylinder(drop, {}, 0.5);
  cylinder.restage({{radius_mm, 0}});
  EXPECT_TRUE(is_true_to(cylinder.measure(cylinder.by_needle()), drop, 3e-3, 5e-3));
  Shot knife_edge(resting_drop(3, 80, Geometry::kSessile, 25), {}, 0.5);
  const double rim_mm = knife_edge.drop.at_holder().x;
  EXPECT_TRUE(is_true_to(knife_edge.restage({{0.5 * rim_mm, -0.5 * rim_mm}}).measure(),
                         knife_edge.drop, 5e-3, 0.015));
}

TEST(Geometry, ADosingNeedleIsLeftOutAndGivesTheScale) {
  for (const double reach_px : {-25.0, 60.0}) {  // hovering, then inside the drop
    Shot shot(resting_drop(2, 115), {.glare = 0}, 0.5);
    const Vec2 apex = shot.outline_px(0);
    shot.stage.silhouettes.push_back(box({apex.x - 14, -10}, {apex.x + 26, apex.y + reach_px}));
    const Measurement result = shot.measure({.delta_rho_kg_per_m3 = 997,
                                             .needle_mm = 40 / shot.camera.px_per_mm,
                                             .geometry = Geometry::kSessile});
    EXPECT_TRUE(is_true_to(result, shot.drop, 4e-3, 3e-3)) << reach_px;
    EXPECT_EQ(result.warnings.has(Warning::kNeedleInDrop), reach_px > 0);
  }
}

TEST(Geometry, AGivenBaselineOverridesThePicture) {
  const Shot shot(resting_drop(2, 140));
  MeasureSettings settings = shot.scaled();
  settings.baseline_px = {{shot.outline_px(-0.75), shot.outline_px(0.75)}};
  VirtualDrop upper_part = shot.drop;
  upper_part.arc_mm *= 0.75;
  EXPECT_TRUE(is_true_to(shot.measure(settings), upper_part, 4e-3, 1e-3));
  settings.baseline_px = {{{0, 5}, {1, 5}}};
  EXPECT_THAT(remarks(shot.measure(settings)), Contains("baseline misses the drop"));
}

// The paper's figures 5 to 7.
TEST(Geometry, CleanWaterShowsNoTrendWithVolumeUntilItFalls) {
  constexpr double kNeedleMm = 1.65;
  const double volume_per_worthington =
      kPi * kNeedleMm * square(VirtualDrop{}.capillary_length_mm());
  std::optional<VirtualDrop> drop = grow_drop({}, kNeedleMm, 0.15 * volume_per_worthington);
  const VirtualCamera camera{.width_px = 800,
                             .height_px = 1024,
                             .px_per_mm = 150,
                             .holder_px = {400.3, 150.2},
                             .tilt_deg = 0.7,
                             .noise = 1};
  double worthington = 0.15;
  for (; drop; drop = drop->with_volume(72, (worthington += worthington < 0.6 ? 0.075 : 0.025) *
                                                volume_per_worthington)) {
    Shot shot(*drop);
    shot.camera = camera;
    const Measurement result = shot.restage().measure(shot.by_needle());
    EXPECT_NEAR(result.tension_mn_per_m.value_or(0), 72, 0.05) << worthington;
    EXPECT_NEAR(result.worthington.value_or(0), worthington, 0.01);
  }
  EXPECT_GT(worthington, 0.72);  // Harkins and Brown's factor for this needle, about where it falls
}

}  // namespace
}  // namespace tensio::test
