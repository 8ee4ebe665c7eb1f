// What must be refused, warned of, or covered by the uncertainty.
#include <gmock/gmock.h>

#include "support/scenes.h"

namespace tensio::test {
namespace {

using testing::Contains;
using testing::ElementsAre;

// What a perfect picture is granted for the scale, lens and edge that it cannot vouch for.
constexpr double kOrdinaryShare = 0.011;

// The error is within two uncertainties, and the uncertainty is no wider than twice the error on
// top of the ordinary one.
testing::AssertionResult covers_its_error(const Measurement& result, const VirtualDrop& drop) {
  if (!result.tension_mn_per_m)
    return testing::AssertionFailure() << "no tension " << testing::PrintToString(remarks(result));
  const double error = std::abs(*result.tension_mn_per_m - drop.tension_mn_per_m);
  const double stated = *result.tension_uncertainty_mn_per_m;
  const bool fits =
      error < 2 * stated && stated < std::hypot(2 * error, kOrdinaryShare * drop.tension_mn_per_m);
  return (fits ? testing::AssertionSuccess() : testing::AssertionFailure())
         << error << " against " << stated;
}

// Moves each point of the outline by a function of its offset from the apex.
void deform(Shot& shot, const std::function<Vec2(Vec2)>& shift) {
  const Vec2 apex = shot.outline_px(0);
  for (Vec2& corner : shot.stage.silhouettes.front().corners) {
    if (length(corner - apex) < 600) corner = corner + shift(corner - apex);
  }
}

TEST(Honesty, PicturesWithoutADropAreRefusedWithTheCause) {
  Shot shot;
  shot.stage = {};
  EXPECT_THAT(remarks(shot.measure()), ElementsAre("blank picture"));
  shot.stage = {{box({280, -9}, {360, 200})}};
  EXPECT_THAT(remarks(shot.measure()), ElementsAre(testing::AnyOf("no drop", "not a drop")));
  shot.stage = {{box({-9, 300}, {700, 600})}};
  EXPECT_THAT(remarks(shot.measure()), ElementsAre("no drop"));
}

TEST(Honesty, ABareNeedleWithARoundedEndIsNoPuddle) {
  for (const double corner_px : {6.0, 18.0, 35.0}) {
    Shot shot;
    shot.stage = {{box({250, -9}, {390, 250 - corner_px}),
                   box({250 + corner_px, 0}, {390 - corner_px, 250}),
                   disc({250 + corner_px, 250 - corner_px}, corner_px),
                   disc({390 - corner_px, 250 - corner_px}, corner_px)}};
    EXPECT_FALSE(shot.measure().tension_mn_per_m) << corner_px;
  }
}

TEST(Honesty, RandomClutterNeverGivesATension) {
  std::mt19937 random(21);
  std::uniform_real_distribution share(0.0, 1.0);
  for (int trial = 0; trial < 30; ++trial) {
    Shot shot(hanging_drop(), {.blur_px = 1 + 3 * share(random), .noise = 12 * share(random)});
    shot.stage = {};
    for (int thing = 0; thing < 14; ++thing) {
      const Vec2 place{640 * share(random), 512 * share(random)};
      shot.stage.silhouettes.push_back(
          thing % 2 == 0
              ? disc(place, 80 * share(random), share(random))
              : box(place, place + Vec2{150 * share(random), 150 * share(random)}, share(random)));
    }
    EXPECT_FALSE(shot.measure().tension_mn_per_m) << trial;
  }
}

TEST(Honesty, ASteelBallHasNoTension) {
  for (const double aspect : {1.0, 1.002, 0.994}) {
    for (const bool on_plate : {true, false}) {
      Shot shot(hanging_drop(), {.lens = {.aspect = aspect}});
      shot.stage = {{disc({320, 250}, 170)}};
      if (on_plate) shot.stage.silhouettes.push_back(box({-9, 419.5}, {700, 600}));
      const Measurement result = shot.measure();
      EXPECT_FALSE(result.tension_mn_per_m) << aspect;
      EXPECT_THAT(remarks(result),
                  Contains(testing::AnyOf("shape undetermined", "far from Young-Laplace")))
          << aspect << on_plate;
    }
  }
}

TEST(Honesty, WithoutScaleOrDensityItGivesWhatNeedsNeither) {
  const Shot shot;
  const Measurement result = shot.measure({});
  EXPECT_NEAR(result.bond.value_or(0), 0.3, 2e-4);
  EXPECT_FALSE(result.tension_mn_per_m || result.area_mm2 || result.volume_mm3);
  EXPECT_THAT(remarks(result), ElementsAre("no scale", "no density"));
}

TEST(Honesty, TheWrongGeometryGivesNoTension) {
  const Shot shot;
  MeasureSettings settings = shot.scaled();
  settings.geometry = Geometry::kCaptive;
  const Measurement result = shot.measure(settings);
  EXPECT_FALSE(result.tension_mn_per_m);
  EXPECT_THAT(remarks(result), Contains("wrong geometry"));
}

TEST(Honesty, ARoundDropIsWarnedOf) {
  const Shot shot(hanging_drop(0.07, 0.4));
  EXPECT_THAT(remarks(shot.measure()), ElementsAre("too round"));
  EXPECT_THAT(remarks(Shot(resting_drop(0.15, 110)).measure()), ElementsAre("too round"));
}

TEST(Honesty, OverexposureIsCoveredAndWarnedOfWhereItCostsAPercent) {
  for (const double background : {300.0, 600.0}) {
    const Shot shot(hanging_drop(), {.blur_px = 1.5, .background = background, .vignette = 0});
    const Measurement result = shot.measure(shot.by_needle());
    EXPECT_EQ(remarks(result), background > 500 ? std::vector<std::string>{"saturated"}
                                                : std::vector<std::string>{});
    EXPECT_TRUE(covers_its_error(result, shot.drop)) << background;
  }
}

TEST(Honesty, PoorFocusIsWarnedOfAndCovered) {
  const Shot shot(hanging_drop(), {.blur_px = 5});
  const Measurement result = shot.measure(shot.by_needle());
  EXPECT_THAT(remarks(result), Contains("poor focus"));
  EXPECT_TRUE(covers_its_error(result, shot.drop));
}

TEST(Honesty, ADropThatLeansIsAsymmetric) {
  Shot shot;
  deform(shot, [](Vec2 offset) { return Vec2{1.2 * std::sin(offset.y / 55), 0}; });
  EXPECT_THAT(remarks(shot.measure()), Contains("asymmetric"));
}

TEST(Honesty, OneSideAloneIsRefusedWhenTheOtherIsHidden) {
  Shot shot;
  shot.stage.silhouettes.push_back(box({shot.outline_px(0).x + 10, -9}, {700, 600}));
  EXPECT_THAT(remarks(shot.measure()), ElementsAre("lopsided"));
}

TEST(Honesty, ARaggedEdgeIsRefused) {
  Shot shot;
  deform(shot, [](Vec2 offset) {
    return 10 * Vec2{std::sin(offset.y / 6), std::sin(offset.x / 6)};
  });
  EXPECT_THAT(remarks(shot.measure()), ElementsAre("no drop"));
}

TEST(Honesty, AnOutlineThatMisfitsAndEndsOnNothingIsRefused) {
  Shot shot(resting_drop(2, 150), {.blur_px = 0.5, .glare = 0});
  deform(shot, [](Vec2 offset) {
    return 8 * Vec2{std::sin(offset.y / 14), std::sin(offset.x / 14)};
  });
  shot.stage.silhouettes.push_back(box({-9, shot.camera.holder_px.y - 30}, {700, 600}, -1));
  EXPECT_THAT(remarks(shot.measure()), ElementsAre("edge unclear"));
}

TEST(Honesty, AWobblingDropIsWarnedOfAndAWrinkledOneRefused) {
  const auto rippled = [](double size_px) {
    Shot shot;
    deform(shot, [&](Vec2 offset) {
      return Vec2{size_px * offset.x / 100 * std::sin(offset.y / 35), 0};
    });
    return shot;
  };
  const Measurement slight = rippled(0.5).measure();
  EXPECT_THAT(remarks(slight), Contains("not Young-Laplace"));
  EXPECT_TRUE(covers_its_error(slight, hanging_drop()));
  // Half of such an outline fits a wrong shape well, and its flanks pass for a needle.
  for (const double size_px : {1.0, 1.5, 2.5, 4.0, -1.5, -3.0}) {
    const Measurement gross = rippled(size_px).measure();
    EXPECT_THAT(remarks(gross), Contains("far from Young-Laplace")) << size_px;
    EXPECT_FALSE(gross.tension_mn_per_m) << size_px;
  }
}

TEST(Honesty, TheUncertaintyCoversAnUncalibratedLens) {
  std::mt19937 random(22);
  std::normal_distribution normal;
  int covered = 0;
  double mean_square = 0;
  constexpr int kTrials = 30;
  for (int trial = 0; trial < kTrials; ++trial) {
    Shot shot(hanging_drop(0.14 + 0.01 * trial, 0.3));
    shot.camera.lens = {{320, 256},
                        1 + kUncalibratedAspectSd * normal(random),
                        0.001 * normal(random),
                        kUncalibratedRadialSd * normal(random) / square(410)};
    MeasureSettings settings = shot.by_needle();
    settings.scale_sd_share = 0;
    const Measurement result = shot.measure(settings);
    const double error_in_sd =
        (result.tension_mn_per_m.value() - 72) / *result.tension_uncertainty_mn_per_m;
    covered += std::abs(error_in_sd) < 2 ? 1 : 0;
    mean_square += square(error_in_sd) / kTrials;
  }
  EXPECT_GE(covered, 27);
  EXPECT_NEAR(std::sqrt(mean_square), 1, 0.3);
}

TEST(Honesty, ResidualsRevealAWorseLensAndWidenTheUncertainty) {
  for (const double bond : {0.12, 0.2, 0.3, 0.4}) {
    const Shot shot(hanging_drop(bond), {.lens = {.aspect = 1.008}});
    MeasureSettings settings = shot.scaled();
    settings.scale_sd_share = 0;
    const Measurement result = shot.measure(settings);
    EXPECT_TRUE(covers_its_error(result, shot.drop)) << bond;
    EXPECT_THAT(remarks(result), Contains("not Young-Laplace"));
  }
}

TEST(Honesty, ScaleCountsTwiceAndDensityOnceInTheUncertainty) {
  const Shot shot;
  MeasureSettings settings = shot.scaled();
  settings.scale_sd_share = 0.015;
  settings.delta_rho_sd_kg_per_m3 = 0.04 * 997;
  EXPECT_NEAR(shot.measure(settings).tension_uncertainty_mn_per_m.value_or(0), 0.05 * 72, 0.02);
}

TEST(Honesty, AConicalTipIsADoubtfulScale) {
  Shot shot;
  shot.restage({{shot.holder_mm() / 2 + 0.2, -5}});
  EXPECT_THAT(remarks(shot.measure(shot.by_needle())), Contains("tapered needle"));
}

}  // namespace
}  // namespace tensio::test
