#include <algorithm>

#include <gtest/gtest.h>

#include "common/numbers.h"
#include "shape/low_bond.h"
#include "shape/plane_factors.h"
#include "shape/young_laplace.h"

namespace tensio::test {
namespace {

TEST(LowBond, IsRightToFirstOrder) {
  const auto worst_miss = [](double beta) {
    double worst = 0;
    for (const ProfilePoint& point : integrate_profile({1, beta}, 2, 20)) {
      const double angle_rad = std::atan2(point.x, 1 - point.z);
      worst = std::max(
          worst, std::abs(low_bond_radius(beta, angle_rad) - std::hypot(point.x, 1 - point.z)));
    }
    return worst;
  };
  for (const double beta : {0.02, -0.02}) {
    EXPECT_LT(worst_miss(beta), square(beta));
    EXPECT_NEAR(worst_miss(beta) / worst_miss(beta / 2), 4, 0.2);
  }
}

TEST(PlaneFactors, AreThoseOfThePublishedTableOfOneOverH) {
  EXPECT_NEAR(selected_plane_factor(0.7).value(), 0.80376, 5e-5);
  EXPECT_NEAR(selected_plane_factor(0.8).value(), 0.56553, 5e-5);
  EXPECT_NEAR(selected_plane_factor(0.9).value(), 0.41338, 5e-5);
  EXPECT_FALSE(selected_plane_factor(1.2));
}

TEST(PlaneFactors, GiveBackTheTensionOfAnIntegratedSessileDrop) {
  for (const double beta : {0.5, 10.0, 1000.0}) {
    const std::vector<ProfilePoint> profile =
        integrate_profile({1, beta}, 2 / std::cbrt(1 + beta), 200'000);
    const auto equator = std::ranges::find_if(
        profile, [](const ProfilePoint& point) { return point.angle_rad > kPi / 2; });
    ASSERT_NE(equator, profile.end());
    // In units of delta_rho g b^2, the tension is 1 / beta.
    EXPECT_NEAR(square(2 * equator->x) * equator_factor(equator->x / equator->z).value() * beta, 1,
                5e-4);
  }
  EXPECT_FALSE(equator_factor(0.99));
}

}  // namespace
}  // namespace tensio::test
