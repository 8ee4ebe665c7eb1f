// The estimators other than the tracker's own.
#include <random>
#include <utility>

#include <gmock/gmock.h>

#include "common/statistics.h"
#include "methods/median/median_fit.h"
#include "methods/method_runner.h"
#include "present/views/conditions.h"
#include "simulate/virtual_camera.h"
#include "support/scenes.h"
#include "vision/spline_image.h"

namespace tensio::test {
namespace {

using testing::Contains;
using testing::Not;

Measurement by_method(Method method, const Shot& shot, MeasureSettings settings,
                      std::uint64_t seed = 1) {
  settings.method = method;
  return MethodRunner(settings).measure(shot.picture(seed).view());
}
Measurement by_method(Method method, const Shot& shot) {
  return by_method(method, shot, shot.scaled());
}

TEST(SplineImage, HasTheDerivativesOfAQuadraticPicture) {
  GreyImage picture(120, 120, 2);
  for (int y = 0; y < 120; ++y) {
    for (int x = 0; x < 120; ++x) {
      const auto level = static_cast<std::uint16_t>(2 * x * x + y * y + 50 * y);
      std::memcpy(picture.row(y) + 2 * x, &level, 2);
    }
  }
  const auto value = SplineImage(picture.view(), {0, 0, 120, 120}, 4).at({60.3, 55.8});
  ASSERT_TRUE(value);
  // Smoothing raises a parabola by its curvature times half the variance.
  EXPECT_NEAR(65535 * value->level, 2 * 60.3 * 60.3 + 55.8 * 55.8 + 50 * 55.8 + 3 * 16, 1);
  EXPECT_NEAR(65535 * value->gradient.x, 4 * 60.3, 0.1);
  EXPECT_NEAR(65535 * value->gradient.y, 2 * 55.8 + 50, 0.1);
  EXPECT_NEAR(65535 * value->laplacian, 6, 0.1);
}

TEST(EnergyMethod, MeasuresEveryGeometryAndSizeOfDrop) {
  for (const VirtualDrop& drop :
       {hanging_drop(), hanging_drop(0.4, 0.3, Geometry::kRising), resting_drop(0.3, 100),
        resting_drop(2000, 140, Geometry::kCaptive, 2)}) {
    const Shot shot(drop, {.width_px = 1280, .height_px = 1024, .tilt_deg = 0.7});
    const Measurement result =
        by_method(Method::kEnergy, shot, hangs(drop.geometry) ? shot.by_needle() : shot.scaled());
    EXPECT_TRUE(is_true_to(result, drop, hangs(drop.geometry) ? 2e-4 : 9e-4, 2e-4))
        << name_of(drop.geometry);
  }
}

TEST(EnergyMethod, KeepsTheAngleToTwoPercentUnderBlurAndNoise) {
  for (const double angle_deg : {45.5, 71.4, 120.0, 161.1}) {
    for (const auto& [blur_px, noise] : {std::pair{10.0, 2.0}, {1.2, 180.0}}) {
      const Shot shot(
          resting_drop(1, angle_deg),
          {.width_px = 1280, .height_px = 1024, .blur_px = blur_px, .noise = noise, .glare = 0},
          0.55);
      EXPECT_NEAR(by_method(Method::kEnergy, shot).contact_angle_deg.value_or(0), angle_deg,
                  0.02 * angle_deg)
          << blur_px;
    }
  }
}

TEST(EnergyMethod, IsWhatTheDefaultPointsToWhenNoiseDefeatsIt) {
  const Shot shot(hanging_drop(), {.noise = 120});
  EXPECT_THAT(
      std::string(describe(by_method(Method::kLaplace, shot).failure)),
      testing::AllOf(testing::StartsWith("too noisy"), testing::HasSubstr("--method energy")));
  const Measurement result = by_method(Method::kEnergy, shot, shot.by_needle());
  ASSERT_TRUE(result.tension_mn_per_m);
  EXPECT_NEAR(*result.tension_mn_per_m, 72, 3 * *result.tension_uncertainty_mn_per_m);
  EXPECT_LT(*result.tension_uncertainty_mn_per_m, 3);

  Shot nothing = shot;
  nothing.stage = {};
  EXPECT_NE(by_method(Method::kEnergy, nothing).failure, Failure::kNone);
}

TEST(EnergyMethod, FindsTheBaselineFromTheReflection) {
  for (const double angle_deg : {60.0, 125.0}) {
    Shot shot(resting_drop(1, angle_deg),
              {.width_px = 800, .height_px = 800, .blur_px = 3, .noise = 30, .glare = 0}, 0.45);
    const Measurement result = by_method(Method::kEnergy, shot.reflect(1));
    EXPECT_NEAR(result.contact_angle_deg.value_or(0), angle_deg, 0.4);
    EXPECT_NEAR(result.height_mm.value_or(0) * shot.camera.px_per_mm,
                shot.drop.at_holder().z * shot.camera.px_per_mm, 0.3);
  }
}

Shot noisy_on_a_plate(double angle_deg, double noise) {
  return Shot(resting_drop(8, angle_deg),
              {.width_px = 1000, .height_px = 800, .noise = noise, .glare = 0}, 0.55);
}

TEST(EnergyMethod, UnderNoiseAPlateGivesTheAngleAndAShortReflectionADoubt) {
  std::uint64_t seed = 0;
  for (const double angle_deg : {72.0, 100.0, 112.0, 140.0}) {
    Shot shot = noisy_on_a_plate(angle_deg, 130);
    const Measurement on_plate = by_method(Method::kEnergy, shot, shot.scaled(), ++seed);
    EXPECT_NEAR(on_plate.contact_angle_deg.value_or(0), angle_deg, 0.02 * angle_deg);

    const Measurement on_mirror = by_method(Method::kEnergy, shot.reflect(0.15));
    EXPECT_THAT(remarks(on_mirror), Contains("holder unclear")) << angle_deg;
    ASSERT_TRUE(on_mirror.tension_mn_per_m) << angle_deg;
    EXPECT_NEAR(*on_mirror.tension_mn_per_m, 72, 2 * *on_mirror.tension_uncertainty_mn_per_m);
  }
}

TEST(EnergyMethod, OnAPedestalItIsAsSureAsTheCornerAllows) {
  const auto on_pedestal = [](double angle_deg) {
    Shot shot = noisy_on_a_plate(angle_deg, 30);
    return by_method(Method::kEnergy, shot.restage({{shot.drop.at_holder().x, 0}}));
  };
  const Measurement overhanging = on_pedestal(140);
  EXPECT_THAT(remarks(overhanging), testing::IsEmpty());
  EXPECT_NEAR(overhanging.contact_angle_deg.value_or(0), 140, 1);
  const Measurement upright = on_pedestal(100);
  EXPECT_NEAR(upright.contact_angle_deg.value_or(0), 100,
              2 * upright.contact_angle_uncertainty_deg.value_or(0));
  EXPECT_GT(upright.contact_angle_uncertainty_deg, 1);
}

TEST(EnergyMethod, RefusesAnOutlineThatIsHalfDirt) {
  Shot shot;
  std::mt19937_64 random(1);
  soil(shot, 0.5, random);
  EXPECT_THAT(remarks(by_method(Method::kEnergy, shot)), testing::ElementsAre("contour loose"));
}

TEST(Methods, EachStatesItsOwnScatterAndFollowsAFilm) {
  const Shot shot(hanging_drop(), {.width_px = 400, .height_px = 400, .noise = 6});
  MeasureSettings settings = shot.scaled();
  settings.method = Method::kAll;
  MethodRunner runner(settings);
  constexpr int kFrames = 40;
  std::array<double, 5> squares{};
  std::array<double, 5> stated{};
  for (int frame = 0; frame < kFrames; ++frame) {
    const Measurement result = runner.measure(shot.picture(frame).view());
    EXPECT_THAT(remarks(result), testing::IsEmpty());
    for (std::size_t i = 0; i < squares.size(); ++i) {
      squares[i] += square(result.estimates.at(i).tension_mn_per_m.value() - 72) / kFrames;
      stated[i] += result.estimates[i].tension_sd_mn_per_m.value() / kFrames;
    }
  }
  for (std::size_t i = 0; i < squares.size(); ++i)
    EXPECT_NEAR(std::log(std::sqrt(squares[i]) / stated[i]), 0, std::log(1.5)) << kMethodNames[i];
}

// The paper's: 251 by 255 pixels, and B is the root of the Bond number.
double simulated_shape_factor(std::uint64_t seed, double tilt_deg, double stray_share) {
  constexpr double kApexRadiusPx = 65;
  const std::vector<ProfilePoint> profile =
      integrate_profile({kApexRadiusPx, -0.36}, 3.5 * kApexRadiusPx, 228);
  std::mt19937_64 random(seed);
  std::normal_distribution<double> noise_px;
  const DropPose truth{.apex_px = {125, 240}, .axis_rad = to_radians(tilt_deg)};
  std::vector<Vec2> points;
  for (int i = -228; i <= 228; ++i) {
    const ProfilePoint& point = profile[std::abs(i)];
    // In runs, and all outward, as dirt is.
    const bool strays = (i + 228) % 50 < 50 * stray_share;
    const Vec2 outward{std::copysign(std::sin(point.angle_rad), i), -std::cos(point.angle_rad)};
    const Vec2 local = Vec2{std::copysign(point.x, i), point.z} +
                       (strays ? 6 + 3 * std::abs(noise_px(random)) : 0) * outward;
    points.push_back(truth.apex_px + local.x * perpendicular(truth.axis()) +
                     local.y * truth.axis() + Vec2{noise_px(random), noise_px(random)});
  }
  // Upright, 3 px off, 5 % too small, and at B = 0.55.
  const double index = shape_index_of(-0.3);
  return std::sqrt(
      -fit_by_medians(points, {{127, 238}, 0.95 * kApexRadiusPx * tabulated_arc(index), index, 0})
           .value()
           .beta());
}

TEST(MedianMethod, RepeatsThePapersSimulation) {
  for (const auto& [tilt_deg, stray_share, most_error] :
       {std::tuple{0.0, 0.0, 0.002}, {1.0, 0.04, 0.002}, {1.0, 0.3, 0.004}}) {
    std::vector<double> errors(15);
    for (int seed = 0; seed < std::ssize(errors); ++seed)
      errors[seed] = std::abs(simulated_shape_factor(seed, tilt_deg, stray_share) - 0.6);
    std::printf("%.0f %% strays: B is off by %.4f (median), at worst %.4f\n", 100 * stray_share,
                median(errors), std::ranges::max(errors));
    EXPECT_LT(median(errors), most_error);
    EXPECT_LT(std::ranges::max(errors), 4 * most_error);
  }
}

TEST(MedianMethod, KeepsWorkingWithThirtyPercentOfTheOutlineSoiled) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 6; ++i) {
    Shot shot(i % 2 == 0 ? hanging_drop() : resting_drop(3, 130),
              {.width_px = 1280, .height_px = 1024});
    soil(shot, 0.3, random);
    const Measurement result = by_method(Method::kMedian, shot);
    EXPECT_NEAR(result.tension_mn_per_m.value_or(0), 72, 4e-4 * 72) << i;
    EXPECT_THAT(remarks(result), Contains("outline disturbed"));
  }
}

TEST(MedianMethod, LooksPastALongArcThatIsHidden) {
  for (const double opacity : {1, -1}) {
    Shot shot(hanging_drop(), {.width_px = 800, .height_px = 800});
    for (int step = 0; step <= 60; ++step)
      shot.stage.silhouettes.push_back(disc(shot.outline_px(0.2 + 0.01 * step), 15, opacity));
    EXPECT_TRUE(is_true_to(by_method(Method::kMedian, shot), shot.drop, 8e-4, 2e-4)) << opacity;
  }
}

TEST(CurvatureMethod, IsWithinATenthFromTwoToSeventy) {
  for (const double tension : {2, 5, 10, 25, 45, 70}) {
    for (const Geometry geometry : {Geometry::kSessile, Geometry::kCaptive}) {
      // About 70 µL throughout, so that the drop flattens as its tension falls.
      const Shot shot(resting_drop(std::pow(90 / tension, 2), 135, geometry, tension),
                      {.width_px = 1280, .height_px = 1024});
      const Measurement result = by_method(Method::kCurvature, shot);
      EXPECT_NEAR(result.tension_mn_per_m.value_or(0), tension, 0.1);
      EXPECT_THAT(remarks(result), Not(Contains("tension varies")));
      ASSERT_GE(result.regression.size(), 5);
      for (const RegressionPoint& point : result.regression) {
        EXPECT_NEAR(point.pressure_pa, 0.997 * kStandardGravityMPerS2 * point.depth_mm, 1e-9);
        EXPECT_NEAR(point.curvature_per_mm,
                    2 / shot.drop.apex_radius_mm + point.pressure_pa / tension,
                    5 * point.curvature_sd_per_mm + 0.002);
      }
    }
  }
}

// A sessile drop whose tension is 8 % higher in a band around `band_mm`, by its own integration.
Shot banded_shot(double band_mm) {
  Shot shot(resting_drop(3, 135), {.width_px = 1280, .height_px = 1024});
  const double pressure_per_mm = 1 / square(shot.drop.capillary_length_mm());
  constexpr double kStepMm = 1e-4;
  std::vector<Vec2> half;
  Vec2 point{kStepMm, 0};
  for (double angle_rad = kStepMm / shot.drop.apex_radius_mm, step = 0; angle_rad < to_radians(135);
       ++step) {
    if (std::fmod(step, 50) == 0) half.push_back(point);
    const double tension_share = 1 + 0.08 * std::exp(-square((point.y - band_mm) / 0.5));
    angle_rad +=
        kStepMm * ((2 / shot.drop.apex_radius_mm + pressure_per_mm * point.y) / tension_share -
                   std::sin(angle_rad) / point.x);
    point = point + kStepMm * Vec2{std::cos(angle_rad), std::sin(angle_rad)};
  }
  half.insert(half.end(), {{50, half.back().y}, {50, 50}});
  const double height_mm = half[half.size() - 2].y;
  Silhouette whole;
  for (const double side : {1.0, -1.0}) {
    for (const Vec2 corner : half)
      whole.corners.push_back(
          stage_point(Geometry::kSessile, shot.camera, side * corner.x, height_mm - corner.y));
    std::ranges::reverse(half);
  }
  shot.stage = {{whole}};
  return shot;
}

TEST(CurvatureMethod, ShowsWhereTensionIsNotConstant) {
  for (const double band_mm : {1.5, 2.6}) {
    const Measurement result = by_method(Method::kCurvature, banded_shot(band_mm));
    EXPECT_THAT(remarks(result), Contains("tension varies"));
    EXPECT_LT(result.linearity_p.value_or(1), 1e-6);
    EXPECT_NEAR(result.least_linear_depth_mm.value_or(0), band_mm, 0.4);
  }
  EXPECT_THAT(remarks(by_method(Method::kAll, banded_shot(2.6))), Contains("methods disagree"));
}

TEST(PlaneMethod, MeasuresDropsThatHaveItsPlanesAndRefusesOthers) {
  for (const VirtualDrop& drop :
       {hanging_drop(0.25), hanging_drop(0.45, 0.2, Geometry::kRising), resting_drop(2, 130),
        resting_drop(50, 150, Geometry::kCaptive)}) {
    const Shot shot(drop, {.width_px = 1280, .height_px = 1024, .tilt_deg = 0.7});
    EXPECT_TRUE(is_true_to(by_method(Method::kPlane, shot), drop,
                           hangs(drop.geometry) ? 2e-4 : 5e-4, 2e-4));
  }
  for (const VirtualDrop& drop : {hanging_drop(0.3, 0.85), resting_drop(2, 80)}) {
    const Measurement result = by_method(Method::kPlane, Shot(drop));
    EXPECT_FALSE(result.tension_mn_per_m);
    EXPECT_THAT(remarks(result), Contains("no plane"));
  }
}

TEST(Melts, ABeadOfAQuarterInchHasItsVolume) {
  // A drop this stiff is a sphere, and it touches its plate in a point.
  VirtualDrop bead{.geometry = Geometry::kSessile,
                   .tension_mn_per_m = 1e9,
                   .apex_radius_mm = 3.175,
                   .arc_mm = 3.175 * kPi * 0.9999};
  const Shot shot(bead, {.width_px = 1280, .height_px = 1024, .tilt_deg = 0.3});
  for (const Method method : {Method::kLaplace, Method::kEnergy}) {
    const Measurement result =
        by_method(method, shot, {.px_per_mm = shot.camera.px_per_mm, .mass_mg = 1045.7});
    EXPECT_NEAR(result.volume_mm3.value_or(0), 134.07, 0.0005 * 134.07) << name_of(method);
    EXPECT_NEAR(result.density_kg_per_m3.value_or(0), 7800, 4);
    EXPECT_FALSE(result.tension_mn_per_m);
  }
}

TEST(Melts, MassGivesDensityAndThenTensionWhichGoesWithTheInverseScale) {
  VirtualDrop tin = resting_drop(2, 140, Geometry::kSessile, 540 * 997 / 6950.0);
  const Shot shot(tin, {.background = 25, .body = 210, .glare = 0});
  const auto measured = [&](double scale_share, double scale_sd_share) {
    return shot.measure({.px_per_mm = scale_share * shot.camera.px_per_mm,
                         .scale_sd_share = scale_sd_share,
                         .mass_mg = 6.95 * tin.at_holder().volume});
  };
  const Measurement result = measured(1, 0);
  EXPECT_NEAR(result.density_kg_per_m3.value(), 6950, 7);
  EXPECT_NEAR(result.tension_mn_per_m.value(), 540, 1);
  EXPECT_NEAR(*measured(1.01, 0).tension_mn_per_m / *result.tension_mn_per_m, 1.01, 1e-9);
  const Measurement vague = measured(1, 0.1);
  EXPECT_NEAR(*vague.tension_uncertainty_mn_per_m, 54, 1);
  EXPECT_NEAR(*vague.area_uncertainty_mm2 / *vague.area_mm2, 0.2, 0.002);
  EXPECT_NEAR(*vague.volume_uncertainty_mm3 / *vague.volume_mm3, 0.3, 0.003);
}

}  // namespace
}  // namespace tensio::test
