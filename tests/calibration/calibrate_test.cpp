#include "calibration/calibrate.h"

#include <list>

#include <gmock/gmock.h>

#include "support/scenes.h"

namespace tensio::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

const Lens kPoorLens{{335, 245}, 1.008, 0.002, 0.04 / square(410)};

struct Album {
  std::list<GreyImage> pixels;
  std::vector<NamedPicture> pictures;

  Album& add(const Shot& shot) {
    pictures.push_back({"picture", pixels.emplace_back(shot.picture(pictures.size())).view()});
    return *this;
  }
};

Shot target_through(const Lens& lens, std::vector<Silhouette> target) {
  Shot shot(hanging_drop(), {.lens = lens});
  shot.stage = {std::move(target)};
  return shot;
}

// How well a calibration serves a drop that it has not seen.
void expect_corrects(const Calibration& calibration, const Lens& lens, double px_per_mm,
                     double share) {
  Shot shot(hanging_drop(0.22), {.lens = lens});
  shot.camera.px_per_mm = px_per_mm;
  shot.restage();
  EXPECT_FALSE(is_true_to(shot.measure(), shot.drop, 3 * share, 1));
  const Measurement result = shot.measure({.delta_rho_kg_per_m3 = 997, .calibration = calibration});
  EXPECT_TRUE(is_true_to(result, shot.drop, share, share));
  EXPECT_THAT(remarks(result), testing::IsEmpty());
}

TEST(Calibrate, ASphereGivesScaleAndAspect) {
  for (const double aspect : {1.008, 0.96}) {
    const Lens lens{{319.5, 255.5}, aspect, 0.002};
    const Shot shot = target_through(lens, {disc({310, 240}, 180), box({-9, 419.5}, {700, 600})});
    const Calibration calibration =
        calibrate_by_sphere(Album().add(shot).pictures, {}, 4).calibration;
    EXPECT_NEAR(calibration.lens.aspect, aspect, 1e-4);
    EXPECT_NEAR(calibration.lens.skew, 0.002, 1e-4);
    EXPECT_NEAR(calibration.px_per_mm.value_or(0), 90, 0.01);
    expect_corrects(calibration, lens, 90, 2e-3);
  }
}

TEST(Calibrate, ADropIsNoSphere) {
  EXPECT_THROW(calibrate_by_sphere(Album().add(Shot()).pictures, {}, 4), CalibrationFailure);
}

TEST(Calibrate, ANeedleAloneOrWithItsDropGivesTheScale) {
  Shot shot(hanging_drop(), {.tilt_deg = 3}, 0.45);
  const auto scale = [&] {
    return calibrate_by_needle(Album().add(shot).pictures, shot.by_needle())
        .calibration.px_per_mm.value_or(0);
  };
  EXPECT_NEAR(scale() / shot.camera.px_per_mm, 1, 1e-3);
  shot.camera.tilt_deg = 88;
  shot.camera.holder_px = {-50, 260};
  shot.restage();
  EXPECT_NEAR(scale() / shot.camera.px_per_mm, 1, 1e-3);
  shot.stage = {{disc({300, 200}, 90)}};
  EXPECT_THAT(scale, ThrowsMessage<CalibrationFailure>(HasSubstr("no needle")));
}

TEST(Calibrate, DotsLinesAndChessboardsGiveTheDistortion) {
  constexpr double kPitchPx = 36;
  const Vec2 step = kPitchPx * unit({1, 0.06});
  const auto at = [&](double i, double j) {
    return Vec2{322, 251} + i * step + j * perpendicular(step);
  };
  const auto cell = [&](double i, double j, double width, double height) {
    return Silhouette{{at(i, j), at(i + width, j), at(i + width, j + height), at(i, j + height)}};
  };
  std::array<std::vector<Silhouette>, 3> targets;
  for (int i = -11; i <= 11; ++i) {
    targets[1].insert(targets[1].end(), {cell(i, -11, 0.17, 22), cell(-11, i, 22, 0.17)});
    for (int j = -9; j <= 9; ++j) {
      targets[0].push_back(disc(at(i, j), 8));
      if ((i + j) % 2 == 0) targets[2].push_back(cell(i, j, 1, 1));
    }
  }
  for (const auto& target : targets) {
    const CalibrationResult result =
        calibrate_by_grid(Album().add(target_through(kPoorLens, target)).pictures, {}, 0.4);
    EXPECT_LT(result.residual_px, 0.08);
    EXPECT_GT(result.residual_before_px, 1);
    expect_corrects(result.calibration, kPoorLens, kPitchPx / 0.4, 2e-3);
  }
  EXPECT_THAT([] { calibrate_by_grid(Album().add(Shot()).pictures, {}, 1); },
              ThrowsMessage<CalibrationFailure>(HasSubstr("no grid")));
}

Album drops_through(const Lens& lens,
                    const std::vector<std::pair<double, double>>& tensions_and_shares) {
  Shot shot(hanging_drop(0.25), {.lens = lens}, 0.7);
  const VirtualDrop full = shot.drop;
  Album album;
  for (const auto& [tension, share] : tensions_and_shares) {
    shot.drop = *full.with_volume(tension, share * full.at_holder().volume);
    album.add(shot.restage());
  }
  return album;
}

TEST(Calibrate, OneLiquidAtSeveralVolumesGivesTheDistortion) {
  const Shot first(hanging_drop(0.25), {}, 0.7);
  const Album album = drops_through(kPoorLens, {{72, 1}, {72, 0.8}, {72, 0.6}, {72, 0.4}});
  const CalibrationResult result =
      calibrate_by_liquid(album.pictures, first.by_needle(), std::nullopt);
  for (const CalibrationResult::Drop& drop : result.drops) {
    EXPECT_GT(std::abs(drop.tension_before - 72), 1);
    EXPECT_NEAR(drop.tension_left_out, 72, 0.5);
  }
  expect_corrects(result.calibration, kPoorLens, first.camera.px_per_mm, 3e-3);
  const auto by_tension =
      calibrate_by_liquid(album.pictures, {.delta_rho_kg_per_m3 = 997}, 72).calibration;
  EXPECT_NEAR(by_tension.px_per_mm.value_or(0) / first.camera.px_per_mm, 1, 1.5e-3);
}

TEST(Calibrate, RefusesDropsThatAreAlikeOrOfDifferentLiquids) {
  EXPECT_THAT(
      [] {
        calibrate_by_liquid(drops_through({}, {{72, 1}, {72, 0.98}, {72, 0.96}}).pictures, {},
                            std::nullopt);
      },
      ThrowsMessage<CalibrationFailure>(HasSubstr("too alike")));
  EXPECT_THROW(
      calibrate_by_liquid(drops_through({}, {{72, 1}, {55, 0.6}, {80, 0.5}, {60, 0.3}}).pictures,
                          {}, std::nullopt),
      CalibrationFailure);
}

TEST(Calibrate, IsNotAppliedToOtherPicturesOrPlacesInSilence) {
  const Shot shot;
  MeasureSettings settings = shot.scaled();
  settings.calibration =
      Calibration{.width_px = 640, .height_px = 512, .covered = {0, 0, 300, 200}};
  EXPECT_THAT(remarks(shot.measure(settings)), testing::ElementsAre("outside calibration"));
  settings.calibration->width_px = 1280;
  EXPECT_THAT(remarks(shot.measure(settings)), testing::ElementsAre("wrong calibration"));
}

}  // namespace
}  // namespace tensio::test
