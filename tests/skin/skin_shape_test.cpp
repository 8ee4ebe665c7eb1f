#include <algorithm>
#include <utility>

#include <gtest/gtest.h>

#include "simulate/virtual_drop.h"
#include "skin/profile_distance.h"
#include "skin/skin_shape.h"

namespace tensio::test {
namespace {

// The drop of tensiomet2's published example: tension 4, weight 1.32, needle radius 1.4.
VirtualDrop published_drop(Geometry geometry = Geometry::kPendant) {
  return *grow_drop({geometry, 4, 1.32e3 / kStandardGravityMPerS2}, 2.8, hangs(geometry) ? 16 : 6);
}

SkinModel model_of(const VirtualDrop& drop, int steps = SkinModel::kUsualSteps) {
  return SkinModel({4, hangs(drop.geometry) ? 1.32 : -1.32, drop.apex_radius_mm, drop.arc_mm},
                   steps);
}

TEST(SkinShape, AgreesWithThePublishedValues) {
  for (const auto& [steps, tolerance] : {std::pair{256, 1e-7}, {SkinModel::kUsualSteps, 1e-5}}) {
    const SkinModel model = model_of(published_drop(), steps);
    const SkinShape shape =
        model.with_volume({SkinLaw::kHencky, 3, 2}, 12.8, model.at_rest()).value();
    EXPECT_NEAR(shape.profile.back().area / 22.4710131, 1, tolerance);
    EXPECT_NEAR((shape.apex_pressure - 1.32 * shape.profile.back().z) / 2.1485381, 1, tolerance);
    EXPECT_NEAR(std::ranges::max(shape.stresses, {}, &SkinStress::meridian).meridian / 3.4262712, 1,
                10 * tolerance);
  }
}

TEST(SkinShape, WithoutShearItIsYoungLaplace) {
  for (const Geometry geometry : {Geometry::kPendant, Geometry::kSessile}) {
    const VirtualDrop rest = published_drop(geometry);
    const SkinModel model = model_of(rest, 256);
    for (const double share : {0.85, 1.1}) {
      const SkinShape shape = model
                                  .with_volume({SkinLaw::kHencky, 3, 0},
                                               share * rest.at_holder().volume, model.at_rest())
                                  .value();
      const double area = shape.profile.back().area;
      const double tension = 4 + 3 * std::log(area / rest.at_holder().area);
      const VirtualDrop liquid = rest.with_area(tension, area).value();
      EXPECT_NEAR(liquid.at_holder().volume / rest.at_holder().volume, share, 1e-6);
      EXPECT_NEAR(liquid.at_holder().z, shape.profile.back().z, 1e-6);
      EXPECT_NEAR(shape.stresses.back().hoop, tension, 1e-6);
    }
  }
}

// The meridian's pull holds up the liquid under it, against the pressure there.
TEST(SkinShape, EachLawBalancesItsForcesAndWrinklesRatherThanPush) {
  const SkinModel model = model_of(published_drop(), 256);
  for (const SkinLaw law : {SkinLaw::kHencky, SkinLaw::kHooke}) {
    const SkinShape shape = model.with_volume({law, 14, 2}, 10, model.at_rest()).value();
    EXPECT_EQ(std::ranges::min(shape.stresses, {}, &SkinStress::hoop).hoop == 0,
              law == SkinLaw::kHencky);
    for (std::size_t i = 0; i < shape.profile.size(); i += 16) {
      const ProfilePoint& at = shape.profile[i];
      EXPECT_NEAR(2 * kPi * at.x * shape.stresses[i].meridian * std::sin(at.angle_rad),
                  kPi * square(at.x) * (shape.apex_pressure - 1.32 * at.z) + 1.32 * at.volume,
                  1e-3);
    }
  }
}

TEST(SkinShape, HookesStressesFollowFromItsStretches) {
  const SkinModel model = model_of(published_drop());
  const SkinShape shape = model.with_volume({SkinLaw::kHooke, 3, 2}, 13, model.at_rest()).value();
  const std::size_t at = 50;
  const double around = shape.profile[at].x / model.at_rest().profile[at].x;
  const auto step = [&](const SkinShape& of) {
    return std::hypot(of.profile[at + 1].x - of.profile[at - 1].x,
                      of.profile[at + 1].z - of.profile[at - 1].z);
  };
  const double along = step(shape) / step(model.at_rest());
  EXPECT_NEAR(shape.stresses[at].meridian, 4 + (5 * (along - 1) + (around - 1)) / around, 2e-3);
  EXPECT_NEAR(shape.stresses[at].hoop, 4 + (5 * (around - 1) + (along - 1)) / along, 2e-3);
}

TEST(SkinShape, SwingsAreTheDerivativeOfAStressedShape) {
  const SkinModel model = model_of(published_drop());
  const Skin skin{SkinLaw::kHencky, 3, 2};
  const auto at = [&](double log_volume) {
    return model.with_volume(skin, 14 * std::exp(log_volume), model.at_rest()).value();
  };
  const SkinShape less = at(-1e-4), more = at(1e-4);
  const std::vector<SkinSwing> swings = model.swings(at(0), 3, 2);
  for (std::size_t i = 0; i < swings.size(); ++i) {
    EXPECT_NEAR(swings[i].x.real(), (more.profile[i].x - less.profile[i].x) / 2e-4, 1e-5);
    EXPECT_NEAR(
        swings[i].z.real(),
        (more.profile[i].z - more.profile.back().z - less.profile[i].z + less.profile.back().z) /
            2e-4,
        1e-5);
  }
}

TEST(SkinShape, WithoutShearALossySwingIsThatOfAFluidFilm) {
  const VirtualDrop rest = published_drop();
  const ProfilePoint end = rest.at_holder();
  const std::complex<double> modulus(3, 1.5);
  const ProfilePoint wider = rest.with_area(4, end.area * std::exp(1e-5))->at_holder();
  const ProfilePoint tenser = rest.with_area(4 + 1e-5, end.area)->at_holder();
  const auto change = [&](double ProfilePoint::*part) {
    return wider.*part - end.*part + modulus * (tenser.*part - end.*part);
  };
  const SkinModel model = model_of(rest);
  SkinShape mean = model.at_rest();
  mean.skin.dilational = 3;
  EXPECT_LT(std::abs(model.swings(mean, modulus, 0).front().z +
                     change(&ProfilePoint::z) / change(&ProfilePoint::volume) * end.volume),
            1e-3);
}

TEST(SkinShape, ADropThatWouldFallHasNone) {
  const SkinModel model = model_of(published_drop());
  EXPECT_FALSE(model.with_volume({SkinLaw::kHencky, 0.5, 0.1}, 60, model.at_rest()));
}

TEST(SkinShape, DistancesFromACircleAreExact) {
  Outline outline;
  for (int i = 0; i < kOutlinePlaces; ++i)
    outline[i] = 100.3 * Vec2{std::sin(0.06 * (i + 0.5)), std::cos(0.06 * (i + 0.5))};
  for (const NearestPoint& foot : feet_on(integrate_profile({100, 0}, 250, 50), 100, outline))
    EXPECT_NEAR(foot.outside, 0.3, 1e-5);
}

}  // namespace
}  // namespace tensio::test
