#include "shape/profile_table.h"

#include <random>

#include <gtest/gtest.h>

#include "common/numbers.h"
#include "shape/quick_search.h"

namespace tensio::test {
namespace {

// The paper's equations as they stand, by the midpoint rule with Richardson extrapolation: nothing
// in common with the integrator behind the table. In apex radii.
std::array<double, 5> reference_point(double beta, double arc) {
  const auto integrate = [&](int steps) {
    const double h = arc / steps;
    double x = 0, z = 0, angle = 0, area = 0, volume = 0;
    for (int i = 0; i < steps; ++i) {
      const double turn = 2 + beta * z - (i > 0 ? std::sin(angle) / x : 1);
      const double mid_x = x + h / 2 * std::cos(angle), mid_z = z + h / 2 * std::sin(angle),
                   mid = angle + h / 2 * turn;
      x += h * std::cos(mid), z += h * std::sin(mid),
          angle += h * (2 + beta * mid_z - std::sin(mid) / mid_x);
      area += h * 2 * kPi * mid_x, volume += h * kPi * mid_x * mid_x * std::sin(mid);
    }
    return std::array{x, z, angle, area, volume};
  };
  const auto coarse = integrate(8000);
  auto fine = integrate(16000);
  for (std::size_t i = 0; i < fine.size(); ++i) fine[i] += (fine[i] - coarse[i]) / 3;
  return fine;
}

TEST(ProfileTable, AgreesWithDirectIntegrationToAMillionthOfTheApexRadius) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 400; ++trial) {
    // Half of the trials are at the thin necks near beta = 0, where interpolation is hardest.
    const bool hard = trial % 2 == 0;
    const double index =
        hard ? std::uniform_real_distribution(-0.8, 0.2)(random)
             : std::uniform_real_distribution(kLowestShapeIndex, kHighestShapeIndex)(random);
    const double arc = std::uniform_real_distribution(hard ? 0.9 : 0.0, 1.0)(random);
    const Profile profile(index);
    const double radius = profile.apex_radius();
    const ProfilePoint point = profile.at(arc);
    const auto [x, z, angle, area, volume] = reference_point(profile.beta(), arc / radius);
    // A flat drop's apex radius is huge, so it is held to a millionth of its own arc.
    EXPECT_LT(std::hypot(point.x - x * radius, point.z - z * radius), 1e-6 * std::min(radius, 1.0))
        << index << " " << arc;
    EXPECT_NEAR(point.angle_rad, angle, 3e-5);
    EXPECT_NEAR(point.area, area * square(radius), 1e-6);
    EXPECT_NEAR(point.volume, volume * square(radius) * radius, 1e-7);
  }
}

TEST(ProfileTable, IsASphereWithoutGravity) {
  const Profile sphere(0);
  const double radius = sphere.apex_radius();
  for (const double arc : {0.1, 0.4337, 0.9}) {
    const double height = radius * (1 - std::cos(arc / radius));
    EXPECT_NEAR(sphere.at(arc).x, radius * std::sin(arc / radius), 1e-8);
    EXPECT_NEAR(sphere.at(arc).z, height, 1e-8);
    EXPECT_NEAR(sphere.at(arc).area, 2 * kPi * radius * height, 1e-8);
    EXPECT_NEAR(sphere.at(arc).volume, kPi * square(height) * (radius - height / 3), 1e-8);
  }
}

TEST(ProfileTable, BalancesWeightAgainstPressureAndTension) {
  for (const double beta : {-1.3, -0.47, -0.123, 0.61, 37.0, 2.2e5}) {
    const Profile profile(shape_index_of(beta));
    const double gravity = beta / square(profile.apex_radius());
    const ProfilePoint point = profile.at(0.83);
    const double pressure = 2 / profile.apex_radius() + gravity * point.z;
    const double held =
        kPi * square(point.x) * pressure - 2 * kPi * point.x * std::sin(point.angle_rad);
    EXPECT_NEAR(gravity * point.volume / held, 1, 1e-5) << beta;
  }
}

TEST(ProfileTable, ReachesAHalfTurnForEveryRestingDrop) {
  for (double beta = 0.03; beta < 1e14; beta *= 2.3)
    EXPECT_GT(Profile(shape_index_of(beta)).at(1).angle_rad, kPi) << beta;
}

TEST(ProfileTable, HasNoKinkAtARow) {
  constexpr double kRow = -1;
  constexpr double kStep = 1e-6;
  const auto x_at = [](double index) { return Profile(index).at(0.9).x; };
  EXPECT_NEAR((x_at(kRow + kStep) - x_at(kRow)) / kStep, (x_at(kRow) - x_at(kRow - kStep)) / kStep,
              1e-5);
}

TEST(QuickSearch, FindsWhatLookingAtEveryNodeFinds) {
  std::mt19937 random(2);
  std::uniform_real_distribution<float> aside(-0.02F, 0.02F);
  for (const double beta : {-0.5, -0.25, 0.0, 3.0, 1e6}) {
    ProfileNodes nodes{};
    Profile(shape_index_of(beta)).fill(nodes);
    for (int near = 0; near < 240; ++near) {
      const float x = std::abs(nodes.x[near] + aside(random));
      const float z = nodes.z[near] + aside(random);
      const auto distance = [&](int node) {
        return std::hypot(x - nodes.x[node], z - nodes.z[node]);
      };
      float least = INFINITY;
      for (int node = 0; node < ProfileNodes::kCount; ++node)
        least = std::min(least, distance(node));
      EXPECT_EQ(distance(nearest_node(nodes, x, z)), least) << beta << " " << near;
    }
  }
}

}  // namespace
}  // namespace tensio::test
