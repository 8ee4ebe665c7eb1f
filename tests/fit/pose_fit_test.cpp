#include "fit/pose_fit.h"

#include <random>

#include "support/instruction_sets.h"
#include "support/scenes.h"

namespace tensio::test {
namespace {

DropPose pose_of(double beta) { return {{400.25, 610.5}, 800, shape_index_of(beta), 0.07}; }

// Points at known distances from a directly integrated profile, with no hint of their node.
OutlinePoints points_around(const DropPose& pose, const std::function<double(int)>& distance_px) {
  const auto profile =
      integrate_profile({pose.apex_radius_px(), pose.beta()}, 0.82 * pose.size_px, 301);
  OutlinePoints points;
  points.resize(602);
  for (int i = 0; i < 602; ++i) {
    const ProfilePoint& on = profile[1 + i / 2];
    const double out_px = distance_px(i);
    const Vec2 point = pose.apex_px + (on.z - out_px * std::cos(on.angle_rad)) * pose.axis() +
                       (i % 2 == 0 ? 1 : -1) * (on.x + out_px * std::sin(on.angle_rad)) *
                           perpendicular(pose.axis());
    points.set(i, static_cast<float>(point.x), static_cast<float>(point.y), 20, 0);
  }
  return points;
}

DropPose nudged(DropPose pose, int unknown, double step) {
  if (unknown == kLogSize) pose.size_px *= std::exp(step);
  if (unknown == kApexX) pose.apex_px.x += step;
  if (unknown == kApexY) pose.apex_px.y += step;
  if (unknown == kShapeIndex) pose.shape_index += step;
  if (unknown == kAxisAngle) pose.axis_rad += step;
  return pose;
}

TEST(Residuals, AreOrthogonalDistancesWithEveryInstructionSet) {
  const auto distance_px = [](int i) { return 3 * std::sin(0.37 * i); };
  with_each_instruction_set([&] {
    for (const double beta : {-0.4, -0.1, 0.0, 5.0, 1e5}) {
      OutlinePoints points = points_around(pose_of(beta), distance_px);
      evaluate_residuals(DropOutline(pose_of(beta)), 1e6, points);
      for (int i = 0; i < 602; ++i)
        ASSERT_NEAR(points.residual_px(i), distance_px(i), 1e-3) << beta << " " << i;
    }
  });
}

TEST(Residuals, AnalyticDerivativesMatchNumericalOnes) {
  with_each_instruction_set([] {
    for (const double beta : {-0.33, 0.7, 900.0}) {
      const DropPose pose = pose_of(beta);
      OutlinePoints points =
          points_around(pose, [](int i) { return 0.4 + std::sin(0.011 * i) + 0.5 * (i % 2); });
      const NormalEquations analytic = evaluate_residuals(DropOutline(pose), 1e6, points);
      std::array<std::vector<double>, kUnknowns> slopes;
      for (int unknown = 0; unknown < kUnknowns; ++unknown) {
        const double step = std::array{0.2, 0.2, 5e-4, 3e-3, 5e-4}[unknown];
        OutlinePoints below = points;
        OutlinePoints above = points;
        const double rise =
            evaluate_residuals(DropOutline(nudged(pose, unknown, step)), 1e6, above).cost -
            evaluate_residuals(DropOutline(nudged(pose, unknown, -step)), 1e6, below).cost;
        const double size = std::sqrt(analytic.hessian[unknown][unknown]);
        EXPECT_NEAR(analytic.gradient[unknown], rise / (4 * step),
                    1e-3 * size * std::sqrt(analytic.cost))
            << beta << " " << unknown;
        for (int i = 0; i < 602; ++i)
          slopes[unknown].push_back(20 * (above.residual_px(i) - below.residual_px(i)) /
                                    (2 * step));
        for (int other = 0; other <= unknown; ++other) {
          EXPECT_NEAR(analytic.hessian[unknown][other],
                      std::inner_product(slopes[unknown].begin(), slopes[unknown].end(),
                                         slopes[other].begin(), 0.0),
                      1e-3 * size * std::sqrt(analytic.hessian[other][other]));
        }
      }
    }
  });
}

TEST(PoseFit, RecoversTheShapeFromAPoorStartWithAFifthOfThePointsAstray) {
  for (const double beta : {-0.45, -0.15, 1.0, 3000.0}) {
    std::mt19937 random(4);
    const DropPose truth = pose_of(beta);
    OutlinePoints points = points_around(truth, [&](int i) {
      return std::normal_distribution(0.0, 0.05)(random) + (i % 100 < 20 ? 2 + i % 7 : 0);
    });
    const auto fit =
        fit_pose(points, {truth.apex_px + Vec2{6, -9}, 830, truth.shape_index + 0.15, 0.03}, {});
    ASSERT_TRUE(fit && fit->converged) << beta;
    EXPECT_NEAR(fit->pose.shape_index, truth.shape_index,
                4 * std::sqrt(fit->covariance[kShapeIndex][kShapeIndex]));
    EXPECT_LT(length(fit->pose.apex_px - truth.apex_px), 0.1);
    EXPECT_NEAR(fit->residual_px, 0.05, 0.006);
    EXPECT_EQ(fit->inliers, 480);
  }
}

TEST(PoseFit, CovarianceMatchesTheScatterOfRepeatedFits) {
  std::mt19937 random(5);
  const DropPose truth = pose_of(-0.3);
  double squares = 0;
  constexpr int kTrials = 400;
  for (int trial = 0; trial < kTrials; ++trial) {
    OutlinePoints points =
        points_around(truth, [&](int) { return std::normal_distribution(0.0, 0.08)(random); });
    const auto fit = fit_pose(points, nudged(truth, kShapeIndex, 0.002), {});
    squares += square(fit->pose.shape_index - truth.shape_index) /
               fit->covariance[kShapeIndex][kShapeIndex];
  }
  EXPECT_NEAR(std::sqrt(squares / kTrials), 1, 0.11);
}

TEST(PoseFit, TheShortWayFromNearbyEndsAtTheSameMinimum) {
  std::mt19937 random(6);
  const DropPose truth = pose_of(-0.3);
  double squares = 0;
  constexpr int kTrials = 50;
  for (int trial = 0; trial < kTrials; ++trial) {
    OutlinePoints points =
        points_around(truth, [&](int) { return std::normal_distribution(0.0, 0.05)(random); });
    const DropPose start = nudged(nudged(truth, kShapeIndex, 3e-4), kApexY, 0.03);
    const auto quick = fit_pose(points, start, {.start_off_in_sd = 4});
    OutlinePoints anew = points;
    evaluate_residuals(DropOutline(quick->pose), 1, anew);
    for (std::size_t i = 0; i < points.size(); ++i)
      ASSERT_NEAR(points.residual_px(i), anew.residual_px(i), 3e-4);
    const auto thorough = fit_pose(points, start, {.tolerance_sd = 0.01});
    const double variance = thorough->covariance[kShapeIndex][kShapeIndex];
    squares += square(quick->pose.shape_index - thorough->pose.shape_index) / variance;
    EXPECT_NEAR(quick->covariance[kShapeIndex][kShapeIndex] / variance, 1, 0.02);
    EXPECT_NEAR(quick->residual_px / thorough->residual_px, 1, 0.01);
  }
  // That adds under 0.15 % to the scatter.
  EXPECT_LT(std::sqrt(squares / kTrials), 0.05);
}

TEST(PoseFit, GivesNothingForTooFewPoints) {
  OutlinePoints points = points_around(pose_of(-0.3), [](int) { return 0.0; });
  points.resize(5);
  EXPECT_FALSE(fit_pose(points, pose_of(-0.3), {}));
}

}  // namespace
}  // namespace tensio::test
