// Pictures as they come: each kind of clutter or poor optics, on a drop whose truth is known.
#include <gmock/gmock.h>

#include "support/scenes.h"

namespace tensio::test {
namespace {

using testing::Contains;
using testing::ElementsAre;

TEST(Scene, BrightOnDark) {
  const Shot shot(hanging_drop(), {.background = 25, .body = 210, .glare = 0});
  EXPECT_TRUE(is_true_to(shot.measure(shot.by_needle()), shot.drop, 1e-3, 1e-3));
}

TEST(Scene, FaintAndNoisy) {
  const Shot shot(hanging_drop(), {.noise = 4, .background = 120, .body = 95});
  EXPECT_TRUE(is_true_to(shot.measure(), shot.drop, 6e-3, 4e-3));
}

TEST(Scene, ATransparentDropWithAThinRim) {
  for (const double rim_px : {6.0, 10.0}) {
    Shot shot(hanging_drop(), {.blur_px = 0.9, .glare = 0});
    Silhouette inside{.opacity = -0.9};
    const auto profile = shot.drop.profile(300);
    const double rim_mm = rim_px / shot.camera.px_per_mm;
    for (int i = -280; i <= 280; ++i) {
      const ProfilePoint& point = profile[std::abs(i)];
      inside.corners.push_back(
          stage_point(Geometry::kPendant, shot.camera,
                      std::copysign(point.x - rim_mm * std::sin(point.angle_rad), i),
                      profile.back().z - point.z - rim_mm * std::cos(point.angle_rad)));
    }
    shot.stage.silhouettes.push_back(inside);
    EXPECT_TRUE(is_true_to(shot.measure(), shot.drop, 5e-3, 4e-3)) << rim_px;
  }
}

TEST(Scene, StrongVignettingAndGlare) {
  Shot shot(hanging_drop(), {.glare = 1.2, .vignette = 0.9});
  shot.stage.glare_radius_px *= 2;
  EXPECT_TRUE(is_true_to(shot.measure(shot.by_needle()), shot.drop, 3e-3, 3e-3));
}

TEST(Scene, DirtAndBubblesOnTheOutline) {
  Shot shot;
  for (const double share : {0.0, 0.21, -0.33, 0.5, -0.62, 0.9, -0.99})
    shot.stage.silhouettes.push_back(disc(shot.outline_px(share), 5));
  shot.stage.silhouettes.push_back(disc(shot.outline_px(-0.45) + Vec2{-20, 0}, 24));
  EXPECT_TRUE(is_true_to(shot.measure(shot.by_needle()), shot.drop, 2e-3, 2e-3));
}

TEST(Scene, CuvetteWallsAndFloor) {
  Shot shot;
  shot.stage.silhouettes.insert(
      shot.stage.silhouettes.end(),
      {box({90, -9}, {112, 600}), box({520, -9}, {700, 600}, 0.7), box({-9, 470}, {700, 600})});
  EXPECT_TRUE(is_true_to(shot.measure(shot.by_needle()), shot.drop, 1e-3, 1e-3));
}

TEST(Scene, AFilmThatClimbsTheNeedleDoesNotWidenIt) {
  Shot shot(hanging_drop(), {}, 0.5);
  const double radius_mm = shot.holder_mm() / 2;
  shot.restage(
      {{radius_mm, -0.02}, {1.05 * radius_mm, -0.15}, {1.03 * radius_mm, -0.4}, {radius_mm, -0.6}});
  EXPECT_TRUE(is_true_to(shot.measure(shot.by_needle()), shot.drop, 2e-3, 3e-3));
}

TEST(Scene, ANeckNarrowerThanItsTube) {
  for (const double widening : {1.12, 1.8}) {
    Shot shot;
    const double tube_mm = widening * shot.holder_mm();
    shot.restage({{tube_mm / 2, 0}});
    EXPECT_TRUE(is_true_to(shot.measure({.delta_rho_kg_per_m3 = 997, .needle_mm = tube_mm}),
                           shot.drop, 1.5e-3, 5e-3))
        << widening;
  }
}

TEST(Scene, ANeckThatRunsSmoothlyIntoTheNeedleKeepsItsTensionAndCoversItsVolume) {
  const Shot shot(hanging_drop(0.35, 0));
  const Measurement result = shot.measure(shot.by_needle());
  EXPECT_TRUE(is_true_to(result, shot.drop, 1e-3, 0.025));
  EXPECT_NEAR(result.volume_mm3.value(), shot.drop.at_holder().volume,
              2 * result.volume_uncertainty_mm3.value());
  EXPECT_THAT(remarks(result), testing::IsEmpty());
}

TEST(Scene, WithNoNeedleInViewThereIsTensionButNoVolume) {
  Shot shot;
  shot.camera.holder_px.y = -30;
  const Measurement result = shot.restage().measure();
  EXPECT_NEAR(result.tension_mn_per_m.value_or(0), 72, 0.1);
  EXPECT_FALSE(result.volume_mm3 || result.area_mm2);
  EXPECT_THAT(remarks(result), ElementsAre("holder out of view"));
  const Measurement unscaled = shot.measure(shot.by_needle());
  EXPECT_FALSE(unscaled.tension_mn_per_m);
  EXPECT_THAT(remarks(unscaled), Contains("no needle"));
}

TEST(Scene, ADropPartlyOutOfFrame) {
  for (const Vec2 shift : {Vec2{-240, 0}, {0, 125}, {235, 60}}) {
    Shot shot;
    shot.camera.holder_px = shot.camera.holder_px + shift;
    const Measurement result = shot.restage().measure(shot.by_needle());
    const double sd_share = result.tension_sd_mn_per_m.value_or(0) / 72;
    EXPECT_LT(sd_share, 3e-3);
    EXPECT_TRUE(is_true_to(result, shot.drop, 4 * sd_share, std::max(4 * sd_share, 1e-3)))
        << shift.x << " " << shift.y;
  }
}

TEST(Scene, ADropWithNeitherApexNorOneSideInFrameGivesNoWrongTension) {
  Shot shot;
  shot.camera.holder_px = shot.camera.holder_px + Vec2{235, 95};
  EXPECT_NEAR(shot.restage().measure().tension_mn_per_m.value_or(72), 72, 0.5);
}

TEST(Scene, OfTwoDropsTheLargerIsMeasuredUnlessARegionSaysOtherwise) {
  Shot large(hanging_drop(0.3), {.width_px = 800});
  Shot small(hanging_drop(0.25, 0.3, Geometry::kPendant, 30), large.camera);
  small.camera = large.camera;
  small.camera.holder_px.x = 660;
  large.stage.silhouettes.push_back(small.restage().stage.silhouettes.front());
  MeasureSettings settings = large.scaled();
  EXPECT_TRUE(is_true_to(large.measure(settings), large.drop, 1e-3, 1e-3));
  settings.region = Region{560, 0, 800, 400};
  EXPECT_TRUE(is_true_to(large.measure(settings), small.drop, 2e-3, 2e-3));
  settings.region = Region{900, 0, 990, 400};
  EXPECT_THAT(remarks(large.measure(settings)), ElementsAre("region outside"));
}

TEST(Scene, ACameraOnItsSideOrAtAnyAngle) {
  for (const double tilt_deg : {90.0, -90.0, 33.0, -125.0}) {
    const Shot hanging(hanging_drop(), {.height_px = 640, .tilt_deg = tilt_deg}, 0.5);
    EXPECT_TRUE(is_true_to(hanging.measure(hanging.by_needle()), hanging.drop, 1.5e-3, 1.5e-3))
        << tilt_deg;
    const Shot resting(resting_drop(), {.height_px = 640, .tilt_deg = tilt_deg}, 0.5);
    EXPECT_TRUE(is_true_to(resting.measure(), resting.drop, 3e-3, 2e-3)) << tilt_deg;
  }
}

TEST(Scene, ASmallDropInALargePicture) {
  const Shot shot(hanging_drop(), {.width_px = 2000, .height_px = 1500, .blur_px = 0.8}, 0.05);
  const Measurement result = shot.measure();
  EXPECT_TRUE(is_true_to(result, shot.drop, 0.01, 0.01));
  EXPECT_THAT(remarks(result), Contains("too few pixels"));
}

TEST(Scene, AnEdgeWithNoBlurAndNoNoise) {
  const Shot shot(hanging_drop(), {.blur_px = 0, .noise = 0, .glare = 0, .vignette = 0});
  EXPECT_TRUE(is_true_to(shot.measure(shot.by_needle()), shot.drop, 2e-3, 2e-3));
}

// The fit then misses the outline's ends by more than the noise, which once passed for the plate.
TEST(Scene, ASlightlyDistortedDropStillReachesItsPlate) {
  Shot shot(resting_drop(0.4, 130), {.noise = 0.7});
  shot.camera.lens = {.centre_px = {320, 256}, .skew = 0.012};
  const Measurement result = shot.measure();
  EXPECT_NEAR(result.contact_angle_deg.value_or(0), 130, 1);
  EXPECT_FALSE(result.warnings.has(Warning::kHolderUnclear));
}

}  // namespace
}  // namespace tensio::test
