// Random drops in each kind of scene that the simulator has, read with no help.
#include <cstdlib>
#include <string>

#include <gmock/gmock.h>

#include "measure/drop_tracker.h"
#include "model/measure_settings.h"
#include "model/measurement.h"
#include "scene/interpretation.h"
#include "simulate/virtual_scene.h"
#include "support/scenes.h"

namespace tensio::test {
namespace {

using testing::Contains;

// TENSIO_SCENES asks for more.
int scene_count() {
  const char* wanted = std::getenv("TENSIO_SCENES");
  return wanted != nullptr ? std::stoi(wanted) : 16;
}

double uniform(std::mt19937_64& random, double least, double most) {
  return std::uniform_real_distribution(least, most)(random);
}

VirtualCamera random_camera(std::mt19937_64& random) {
  VirtualCamera camera{.tilt_deg = uniform(random, -3, 3),
                       .blur_px = uniform(random, 0.7, 1.6),
                       .noise = uniform(random, 0.5, 3)};
  camera.lens = {.centre_px = {320, 256},
                 .aspect = uniform(random, 0.999, 1.001),
                 .skew = uniform(random, -0.002, 0.002)};
  return camera;
}

// Not near 90 degrees, where an image has no corner. Other tests see to that.
Shot random_resting(SceneKind kind, int seed) {
  std::mt19937_64 random(100 * seed + static_cast<int>(kind));
  const double angle_deg = seed % 3 == 0 && kind != SceneKind::kPedestal
                               ? uniform(random, 35, 75)
                               : uniform(random, 105, kind == SceneKind::kPedestal ? 112 : 155);
  const bool either_way = kind != SceneKind::kMirror && kind != SceneKind::kNeedleIn;
  const VirtualDrop drop =
      resting_drop(std::exp(uniform(random, -3, 2)),
                   kind == SceneKind::kPedestal ? angle_deg - seed % 4 * 20 : angle_deg,
                   either_way && seed % 4 == 1 ? Geometry::kCaptive : Geometry::kSessile);
  const VirtualCamera camera = random_camera(random);
  Shot shot(drop, camera,
            kind == SceneKind::kWindow ? uniform(random, 0.15, 0.3) : uniform(random, 0.3, 0.55));
  shot.stage = stage_scene(kind, drop, shot.camera, seed);
  return shot;
}

double true_angle_deg(const Shot& shot) { return to_degrees(shot.drop.at_holder().angle_rad); }

std::string name_of_scene(const testing::TestParamInfo<SceneKind>& info) {
  std::string name(kSceneNames[static_cast<int>(info.param)]);
  std::erase(name, '-');
  return name;
}

class RestingScene : public testing::TestWithParam<SceneKind> {};

TEST_P(RestingScene, GivesTheTrueAngleWithAnUncertaintyThatFitsItsError) {
  double squares = 0;
  std::vector<double> uncertainties_deg;
  for (int seed = 0; seed < scene_count(); ++seed) {
    const Shot shot = random_resting(GetParam(), seed);
    const Measurement result = shot.measure();
    const auto trace = testing::Message()
                       << "seed " << seed << ", Bond " << shot.drop.bond() << ", "
                       << true_angle_deg(shot) << ' ' << testing::PrintToString(remarks(result));
    EXPECT_EQ(result.geometry, shot.drop.geometry) << trace;
    const double error_deg = result.contact_angle_deg.value_or(0) - true_angle_deg(shot);
    const double uncertainty_deg = result.contact_angle_uncertainty_deg.value_or(1);
    EXPECT_LT(std::abs(error_deg), std::min(2.0, 4 * uncertainty_deg)) << trace;
    EXPECT_THAT(remarks(result), testing::Not(Contains("holder unclear"))) << trace;
    squares += square(error_deg / uncertainty_deg);
    uncertainties_deg.push_back(uncertainty_deg);
  }
  EXPECT_LT(std::sqrt(squares / scene_count()), 1.3);
  std::ranges::sort(uncertainties_deg);
  EXPECT_LT(uncertainties_deg[uncertainties_deg.size() / 2], 1);
}

INSTANTIATE_TEST_SUITE_P(Interpretation, RestingScene,
                         testing::Values(SceneKind::kPlain, SceneKind::kCuvette, SceneKind::kMirror,
                                         SceneKind::kShortMirror, SceneKind::kHorizon,
                                         SceneKind::kRoughPlate, SceneKind::kBrightPlate,
                                         SceneKind::kSlab, SceneKind::kPedestal, SceneKind::kWindow,
                                         SceneKind::kNeedleIn, SceneKind::kGlassNeedle),
                         name_of_scene);

TEST(Interpretation, AHangingDropIsFoundInACuvetteAndOnAGlassTube) {
  for (int seed = 0; seed < scene_count(); ++seed) {
    std::mt19937_64 random(seed);
    const double bond = uniform(random, 0.2, 0.45);
    const VirtualDrop drop = hanging_drop(bond, uniform(random, 0.1, 0.4),
                                          seed % 4 < 2 ? Geometry::kPendant : Geometry::kRising);
    Shot shot(drop, random_camera(random), 0.5);
    shot.stage = stage_scene(seed % 2 == 0 ? SceneKind::kCuvette : SceneKind::kGlassTube, drop,
                             shot.camera, seed);
    EXPECT_TRUE(is_true_to(shot.measure(shot.by_needle()), drop, 0.01, 0.01)) << seed;
  }
}

TEST(Interpretation, AGlassNeedleIsAsWideAsItsOutside) {
  for (int seed = 0; seed < scene_count(); ++seed) {
    const Shot shot = random_resting(SceneKind::kGlassNeedle, seed);
    const Measurement result = shot.measure({.needle_mm = kDosingNeedleShare * shot.holder_mm()});
    EXPECT_NEAR(result.px_per_mm.value_or(0) / shot.camera.px_per_mm, 1, 0.05) << seed;
  }
}

TEST(Interpretation, AFrontLitDropIsRightOrRefused) {
  int refused = 0;
  for (int seed = 0; seed < scene_count(); ++seed) {
    const Shot shot = random_resting(SceneKind::kFrontLit, seed);
    const Measurement result = shot.measure();
    refused += static_cast<int>(std::ranges::count(remarks(result), "front-lit"));
    EXPECT_NEAR(result.contact_angle_deg.value_or(true_angle_deg(shot)), true_angle_deg(shot), 3)
        << seed;
    EXPECT_FALSE(result.tension_mn_per_m && !result.contact_angle_deg) << seed;
  }
  EXPECT_GT(refused, 0);
}

TEST(Interpretation, ARoundDropOnASkewCameraTakesItsAxisFromItsPlate) {
  for (const Geometry geometry : {Geometry::kSessile, Geometry::kCaptive}) {
    for (const double skew : {0.01, -0.03}) {
      Shot shot(resting_drop(0.05, 140, geometry));
      shot.camera.lens = {.centre_px = {320, 256}, .skew = skew};
      const Measurement result = shot.measure();
      EXPECT_EQ(result.geometry, geometry);
      EXPECT_NEAR(result.tilt_deg.value_or(99), 0, 0.2) << skew;
      EXPECT_NEAR(result.contact_angle_deg.value_or(0), 140, 1.5) << skew;
    }
  }
}

TEST(Interpretation, ANeckThatDriftsFromTheProfileStillGivesATension) {
  for (const double narrowing_px : {-2.0, 1.5, 3.0}) {
    Shot shot(hanging_drop(0.3, 0.02), {.width_px = 1280, .height_px = 1024, .noise = 0.5});
    const double tip_px = shot.camera.holder_px.y;
    for (Vec2& corner : shot.stage.silhouettes.front().corners) {
      const double share = std::clamp(1 - (corner.y - tip_px) / 110, 0.0, 1.0);
      corner.x -= std::copysign(1.0, corner.x - shot.camera.holder_px.x) * narrowing_px *
                  square(share) * (3 - 2 * share);
    }
    const Measurement result = shot.measure();
    EXPECT_NEAR(result.tension_mn_per_m.value_or(0), 72,
                std::min(2 * result.tension_uncertainty_mn_per_m.value_or(0), 1.0))
        << narrowing_px;
    EXPECT_TRUE(result.volume_mm3) << narrowing_px;
  }
}

TEST(Interpretation, AFilmKeepsItsGeometryAndGivesNoAngleOnceItsDropHasGone) {
  Shot resting(resting_drop(1, 110), {}, 0.4);
  DropTracker tracker(resting.scaled());
  for (int frame = 0; frame < 4; ++frame)
    EXPECT_EQ(tracker.measure(resting.picture(frame).view()).geometry, Geometry::kSessile);

  Shot pendant(hanging_drop(), {}, 0.3);
  const double plate_px = resting.camera.holder_px.y;
  pendant.camera.holder_px.y = 60;
  pendant.restage().stage.silhouettes.push_back(box({-9, plate_px}, {700, 600}));
  const Measurement gone = tracker.measure(pendant.picture().view());
  EXPECT_THAT(remarks(gone), testing::ElementsAre("other geometry"));
  EXPECT_FALSE(gone.contact_angle_deg);
  EXPECT_NEAR(tracker.measure(resting.picture().view()).contact_angle_deg.value_or(0), 110, 0.3);

  tracker.forget_drop();
  EXPECT_EQ(tracker.measure(pendant.picture().view()).geometry, Geometry::kPendant);
}

TEST(Interpretation, AnAnglesUncertaintyFollowsWhatAPixelOfBaselineIsWorth) {
  const auto uncertainty_deg = [](double angle_deg) {
    return Shot(resting_drop(0.15, angle_deg), {}, 0.3)
        .measure()
        .contact_angle_uncertainty_deg.value_or(0);
  };
  EXPECT_GT(uncertainty_deg(168), 4 * uncertainty_deg(100));
  EXPECT_LT(uncertainty_deg(100), 0.4);
}

TEST(Interpretation, WithPartOfADropOutOfViewItsUncertaintyDoesNotFall) {
  for (Shot shot : {Shot(hanging_drop(0.25)), Shot(resting_drop(1, 130))}) {
    shot.camera.lens = {.centre_px = {320, 256}, .aspect = 1.004, .skew = 0.006};
    const Measurement whole = shot.measure();
    for (const Region view :
         {Region{0, 0, 380, 512}, {260, 0, 640, 512}, {0, 200, 640, 512}, {0, 0, 640, 330}}) {
      MeasureSettings settings = shot.scaled();
      settings.region = view;
      const Measurement part = shot.measure(settings);
      EXPECT_GT(part.tension_uncertainty_mn_per_m.value_or(INFINITY),
                0.97 * whole.tension_uncertainty_mn_per_m.value())
          << view.left << ' ' << view.top << ' ' << view.right;
      EXPECT_GT(part.contact_angle_uncertainty_deg.value_or(INFINITY),
                0.97 * whole.contact_angle_uncertainty_deg.value_or(0))
          << view.left << ' ' << view.top << ' ' << view.right;
    }
  }
}

}  // namespace
}  // namespace tensio::test
