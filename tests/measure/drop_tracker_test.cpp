#include "measure/drop_tracker.h"

#include <gmock/gmock.h>

#include "simulate/virtual_film.h"
#include "support/allocations.h"
#include "support/scenes.h"

namespace tensio::test {
namespace {

const MeasureSettings kFilmSettings{.delta_rho_kg_per_m3 = 997,
                                    .needle_mm = FilmSettings{}.holder_mm};

TEST(DropTracker, FollowsAFastSwingWithoutSearchingOrAllocating) {
  for (const Geometry geometry : {Geometry::kPendant, Geometry::kSessile}) {
    VirtualFilm film({.geometry = geometry,
                      .holder_mm = hangs(geometry) ? 1.27 : 5,
                      .frequency_hz = 1,
                      .amplitude = 0.07});
    DropTracker tracker(hangs(geometry) ? kFilmSettings
                                        : MeasureSettings{.delta_rho_kg_per_m3 = 997,
                                                          .px_per_mm = film.camera().px_per_mm});
    for (int frame = 0; frame < 20; ++frame) {
      const GreyImage picture = film.frame_at(frame / 6.3);
      const std::size_t before = allocations();
      const Measurement result = tracker.measure(picture.view());
      // In the first cycle the table still has rows to work out.
      if (frame > 13) {
        EXPECT_EQ(allocations(), before) << frame;
      }
      EXPECT_EQ(tracker.followed(), frame > 0) << frame;
      EXPECT_TRUE(is_true_to(result, film.drop_at(frame / 6.3), 4e-3, 1e-3)) << frame;
    }
  }
}

TEST(DropTracker, AStepInTensionShowsWholeInTheNextFrame) {
  Shot shot;
  DropTracker tracker(shot.by_needle());
  for (int frame = 0; frame < 5; ++frame) tracker.measure(shot.picture(frame).view());
  shot.drop = *shot.drop.with_volume(71.5, shot.drop.at_holder().volume);
  EXPECT_NEAR(tracker.measure(shot.restage().picture().view()).tension_mn_per_m.value_or(0), 71.5,
              0.04);
  EXPECT_TRUE(tracker.followed());
}

TEST(DropTracker, AForecastThatFailsLeavesNoTrace) {
  VirtualFilm film({.frequency_hz = 1});
  DropTracker tracker(kFilmSettings);
  double time_s = 0;
  for (const double leap_s : {0.002, 0.01, 0.04, 0.3}) {
    for (int frame = 0; frame < 8; ++frame) {
      time_s += frame == 7 ? leap_s + 0.02 : 0.02;
      EXPECT_TRUE(is_true_to(tracker.measure(film.frame_at(time_s).view()), film.drop_at(time_s),
                             1e-3, 1e-3))
          << time_s;
    }
    EXPECT_TRUE(tracker.followed()) << leap_s;
  }
}

TEST(DropTracker, RecoversWhenTheDropJumpsFallsOffAndComesBack) {
  Shot shot;
  DropTracker tracker(shot.by_needle());
  const auto next = [&] { return tracker.measure(shot.picture().view()); };
  EXPECT_TRUE(is_true_to(next(), shot.drop, 1e-3, 1e-3));
  for (const Vec2 jump : {Vec2{4, 0}, {0, 5}, {0, 8}, {-18, -20}, {130, 40}}) {
    shot.camera.holder_px = shot.camera.holder_px + jump;
    shot.restage();
    const Measurement result = next();
    EXPECT_TRUE(is_true_to(result, shot.drop, 1e-3, 1e-3)) << jump.x << " " << jump.y;
    EXPECT_EQ(result.warnings.has(Warning::kHolderMoved), std::abs(jump.y) > 6);
  }
  const Vec2 tip = shot.camera.holder_px;
  const double radius_px = 0.5 * shot.holder_mm() * shot.camera.px_per_mm;
  shot.stage = {{box({tip.x - radius_px, -9}, {tip.x + radius_px, tip.y})}};
  EXPECT_NE(next().failure, Failure::kNone);
  shot.drop = *shot.drop.with_volume(72, 0.6 * shot.drop.at_holder().volume);
  shot.restage();
  const Measurement back = next();
  EXPECT_TRUE(is_true_to(back, shot.drop, 2e-3, 1e-3));
  EXPECT_THAT(remarks(back), testing::IsEmpty());
}

TEST(DropTracker, FollowsADropAsItGrowsFromACap) {
  Shot shot;
  DropTracker tracker(shot.by_needle());
  const VirtualDrop full = shot.drop;
  for (double share = 0.03; share < 1; share *= 1.15) {
    shot.drop = *full.with_volume(72, share * full.at_holder().volume);
    const Measurement result = tracker.measure(shot.restage().picture().view());
    // A cap that runs smoothly into its needle does not show where the needle ends.
    if (share > 0.15 || !result.warnings.has(Warning::kHolderUnclear)) {
      EXPECT_NEAR(result.volume_mm3.value_or(0) / shot.drop.at_holder().volume, 1, 0.01) << share;
    }
    EXPECT_NEAR(result.tension_mn_per_m.value_or(72), 72,
                result.tension_uncertainty_mn_per_m.value_or(1))
        << share;
  }
}

TEST(DropTracker, TheScaleSettlesAndThenFollowsAZoom) {
  Shot shot(hanging_drop(), {.noise = 8});
  DropTracker tracker(shot.by_needle());
  std::vector<double> scales;
  scales.reserve(60);
  for (int frame = 0; frame < 60; ++frame)
    scales.push_back(*tracker.measure(shot.picture(frame).view()).px_per_mm /
                     shot.camera.px_per_mm);
  const auto [least, most] = std::minmax_element(scales.begin() + 40, scales.end());
  EXPECT_LT(*most - *least, 6e-5);  // one frame alone scatters by 2e-4
  EXPECT_NEAR(scales.back(), 1, 3e-4);
  shot.camera.px_per_mm *= 1.04;
  const Measurement zoomed = tracker.measure(shot.restage().picture().view());
  EXPECT_TRUE(is_true_to(zoomed, shot.drop, 4e-3, 4e-3));
  EXPECT_TRUE(zoomed.warnings.has(Warning::kScaleChanged));
}

TEST(DropTracker, TheRandomErrorIsTheScatterFromFrameToFrameEvenThroughAPoorLens) {
  for (const double aspect : {1.0, 1.015}) {
    Shot shot(hanging_drop(0.22), {.lens = {{320, 256}, aspect, 0.2 * (aspect - 1)}});
    DropTracker tracker(shot.scaled());
    constexpr int kFrames = 80;
    double before = 0, changes = 0, stated = 0;
    for (int frame = 0; frame <= kFrames; ++frame) {
      const Measurement result = tracker.measure(shot.picture(frame).view());
      const double change = result.tension_mn_per_m.value_or(0) -
                            std::exchange(before, result.tension_mn_per_m.value_or(0));
      changes += frame > 0 ? square(change) / 2 : 0;
      stated += square(result.tension_sd_mn_per_m.value_or(0));
    }
    EXPECT_NEAR(std::sqrt(changes / stated), 1, 0.35) << aspect;
  }
}

TEST(DropTracker, FollowsAChangeOfFocusAndOfLight) {
  Shot shot;
  DropTracker tracker(shot.by_needle());
  for (int frame = 0; frame < 16; ++frame) {
    shot.camera.blur_px = 0.7 * std::pow(1.1, frame);
    shot.camera.background = frame % 2 == 0 ? 200 : 120;
    EXPECT_TRUE(is_true_to(tracker.measure(shot.picture(frame).view()), shot.drop, 3e-3, 2e-3))
        << frame;
  }
}

}  // namespace
}  // namespace tensio::test
