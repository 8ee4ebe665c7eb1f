#include "control/doser.h"

#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>

#include "shape/hanging_limit.h"
#include "simulate/virtual_drop.h"

namespace tensio {
namespace {

using testing::HasSubstr;

// A sphere, fed by a pump that does `gain` times what it is told.
struct SphereOnAPump {
  double gain = 1;
  double backlash_ul = 0;
  double evaporation_ul_per_s = 0;
  double volume_mm3 = 10;
  double time_s = 0;
  double travel_ul = 0;
  double plunger_ul = 0;
  int direction = 1;
  int reversals = 0;
  bool visible = true;
  Doser doser{{}, [](const Diagnostic&) {}};

  [[nodiscard]] double area_mm2() const { return std::cbrt(36 * kPi * square(volume_mm3)); }
  void run(double seconds) {
    constexpr double kTickS = 0.05;
    for (long tick = std::lround(seconds / kTickS); tick > 0 && doser.is_busy(); --tick) {
      doser.update(visible ? DropReading{time_s, area_mm2(), volume_mm3} : DropReading{time_s},
                   {time_s, travel_ul});
      const double rate_ul_per_s = doser.state().rate_ul_per_s;
      if (rate_ul_per_s * direction < 0) {
        direction = -direction;
        ++reversals;
      }
      travel_ul += rate_ul_per_s * kTickS;
      const double push_ul =
          std::clamp(plunger_ul, travel_ul, travel_ul + backlash_ul) - plunger_ul;
      plunger_ul += push_ul;
      volume_mm3 += gain * push_ul - evaporation_ul_per_s * kTickS;
      time_s += kTickS;
    }
  }
};

const DoseStep kSineStep{.kind = DoseStep::Kind::kSine,
                         .seconds = 50,
                         .amplitude = 0.1,
                         .frequency_hz = 0.1,
                         .cycles = 5};

TEST(Doser, LearnsThatTheSyringeIsNotTheOneItWasTold) {
  for (const double gain : {0.5, 2.0}) {
    SphereOnAPump sphere{.gain = gain};
    const double first_mm2 = sphere.area_mm2();
    sphere.doser.start({kSineStep});
    sphere.run(32.6);
    EXPECT_NEAR(sphere.area_mm2() / first_mm2, 1.1, 0.001);
    EXPECT_NEAR(sphere.doser.state().learnt.value_or(PumpTraits{}).gain, gain, 0.01);
  }
}

// A screw's backlash differs along its length, so what was learnt is never quite right.
TEST(Doser, AHoldDoesNotHuntThroughABacklashThatIsLessThanWasLearnt) {
  for (const double backlash_ul : {0.1, 0.3}) {
    for (const double evaporation_ul_per_s : {0.0, 0.003, -0.003}) {
      SCOPED_TRACE(testing::Message() << backlash_ul << " and " << evaporation_ul_per_s);
      SphereOnAPump sphere{.backlash_ul = backlash_ul,
                           .evaporation_ul_per_s = evaporation_ul_per_s};
      const double first_mm2 = sphere.area_mm2();
      sphere.doser.start({kSineStep,
                          {.seconds = 60},
                          {.kind = DoseStep::Kind::kStep, .seconds = 10, .change = -0.004}});
      sphere.run(49.5);
      sphere.backlash_ul *= 0.85;
      sphere.run(1.5);
      sphere.volume_mm3 += 0.05;
      sphere.run(4);
      sphere.reversals = 0;
      sphere.run(54);
      EXPECT_LE(sphere.reversals, 1);
      EXPECT_NEAR(sphere.area_mm2() / first_mm2, 1, 0.15 * backlash_ul / 10);
      sphere.run(10);
      EXPECT_NEAR(sphere.area_mm2() / first_mm2, 0.996, 0.15 * backlash_ul / 10);
    }
  }
}

TEST(Doser, GivesUpOnAClosedValve) {
  SphereOnAPump sphere{.gain = 0};
  sphere.doser.start({{.seconds = 1000, .target = 30}});
  sphere.run(1000);
  EXPECT_THAT(sphere.doser.state().fault.value().text(), HasSubstr("drop does not follow"));
  EXPECT_LT(sphere.doser.state().travel_ul, 25);
}

TEST(Doser, DoesNotRefillADropThatFell) {
  SphereOnAPump sphere;
  sphere.doser.start({{.seconds = 100}});
  sphere.run(1);
  sphere.volume_mm3 = 2;
  sphere.run(1);
  EXPECT_THAT(sphere.doser.state().fault.value().text(), HasSubstr("volume jumped"));
  EXPECT_EQ(sphere.volume_mm3, 2);
}

TEST(Doser, StandsStillThroughAFrameWithoutADropAndGoesOn) {
  SphereOnAPump sphere;
  sphere.doser.start({kSineStep});
  sphere.run(1);
  ASSERT_GT(sphere.doser.state().rate_ul_per_s, 0);
  EXPECT_TRUE(
      sphere.doser.update({.time_s = sphere.time_s - 0.04}, {sphere.time_s, sphere.travel_ul}));
  EXPECT_EQ(sphere.doser.state().rate_ul_per_s, 0);
  sphere.run(60);
  EXPECT_EQ(sphere.doser.state().activity, DoseActivity::kDone);
}

TEST(Doser, GrowsAndDosesFromABareNeedleButNotOnceADropHasVanished) {
  for (const bool by_hand : {true, false}) {
    SphereOnAPump sphere;
    if (by_hand) {
      sphere.doser.dose(30);
    } else {
      sphere.doser.start({{.kind = DoseStep::Kind::kGrow, .target = 30}});
    }
    sphere.visible = false;
    sphere.run(3);
    EXPECT_GT(sphere.volume_mm3, 11);
    sphere.visible = true;
    sphere.run(2);
    const double last_seen_mm3 = sphere.volume_mm3;
    sphere.visible = false;
    sphere.run(2);
    EXPECT_EQ(sphere.volume_mm3, last_seen_mm3);
    EXPECT_THAT(sphere.doser.state().fault.value().text(), HasSubstr("drop lost"));
  }
}

TEST(HangingLimit, IsWhereAGrowingDropLosesItsShape) {
  const VirtualDrop water;
  const double length_mm = water.capillary_length_mm();
  for (const double needle_mm : {0.7, 1.27, 2.5}) {
    const double limit_mm3 =
        largest_hanging_volume(needle_mm / 2 / length_mm) * std::pow(length_mm, 3);
    EXPECT_TRUE(grow_drop(water, needle_mm, 0.98 * limit_mm3)) << needle_mm;
    EXPECT_FALSE(grow_drop(water, needle_mm, 1.02 * limit_mm3)) << needle_mm;

    // Tate's weight is an upper bound, which thin needles come near.
    EXPECT_LT(limit_mm3, kPi * needle_mm * square(length_mm));
    EXPECT_GT(limit_mm3, 0.7 * kPi * needle_mm * square(length_mm));
  }
}

}  // namespace
}  // namespace tensio
