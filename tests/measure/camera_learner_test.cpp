// Films through the faults of real cameras and benches, from their frames to their modulus.
#include <random>

#include <gmock/gmock.h>

#include "measure/camera_learner.h"
#include "measure/clipping.h"
#include "measure/drop_tracker.h"
#include "measure/edge_model.h"
#include "methods/method_runner.h"
#include "present/result.h"
#include "rheology/bursts/budget.h"
#include "rheology/series.h"
#include "simulate/virtual_film.h"
#include "support/coverage.h"
#include "support/films.h"
#include "support/scenes.h"
#include "vision/linear_light.h"

namespace tensio::test {
namespace {

using testing::Contains;
using testing::IsEmpty;

FilmTrial small_trial() {
  return {
      .film = {.modulus_mn_per_m = 30, .camera = {.width_px = 352, .height_px = 448, .noise = 1.5}},
      .cycles = 3.5};
}

// A drop that is stretched along its axis by a changing amount, as no camera would stretch it.
FilmRun stretched_by(const std::function<double(double)>& stretch_at_turn) {
  FilmTrial trial = small_trial();
  std::mt19937_64 random(1);
  trial.draw = [&](VirtualFilm& film, double time_s) {
    VirtualCamera camera = film.camera();
    camera.lens = {camera.holder_px,
                   1 + stretch_at_turn(2 * kPi * trial.film.frequency_hz * time_s)};
    return photograph(stage_drop(film.drop_at(time_s), camera), camera, random);
  };
  return trial.run();
}

TEST(CameraLearner, LeavesAPerfectCameraAloneAndSaysNothing) {
  const FilmRun run = small_trial().run();
  EXPECT_TRUE(run.camera.lens.is_ideal());
  EXPECT_EQ(run.camera.readout_s, 0);
  EXPECT_LT(std::abs(run.error_mn_per_m), 0.1);
  EXPECT_THAT(warning_names(run.burst), IsEmpty());
}

TEST(CameraLearner, FindsAspectAndSkewAndLeavesNoStepInTheBurst) {
  FilmTrial trial = small_trial();
  trial.film.aspect = 1.006;
  trial.film.skew = -0.002;
  const FilmRun run = trial.run();
  EXPECT_NEAR(run.camera.lens.aspect, 1.006, 2e-4);
  EXPECT_NEAR(run.camera.lens.skew, -0.002, 3e-4);
  EXPECT_LT(std::abs(run.error_mn_per_m), 0.12);
  EXPECT_NEAR(run.burst.mean_tension_mn_per_m, 45, 0.05);
  EXPECT_THAT(warning_names(run.burst), IsEmpty());
  // The first frame is as far out as the uncorrected camera makes it, and says so.
  EXPECT_GT(std::abs(*run.frames[0].tension_mn_per_m - 45.5), 0.5);
  EXPECT_LT(*run.frames.back().tension_uncertainty_mn_per_m,
            0.6 * *run.frames[0].tension_uncertainty_mn_per_m);
}

TEST(CameraLearner, SwitchedOffItStillWidensTheUncertaintyAsFarAsTheFaultNeeds) {
  FilmTrial trial = small_trial();
  trial.film.aspect = 1.006;
  trial.film.readout_s = 0.04;
  trial.settings.learns_camera = false;
  const FilmRun run = trial.run();
  EXPECT_TRUE(run.camera.lens.is_ideal());
  EXPECT_GT(std::abs(run.error_mn_per_m), 2);
  EXPECT_NEAR(run.error_in_uncertainties(), 1, 0.4);
  EXPECT_THAT(warning_names(run.burst), Contains("not Young-Laplace"));
}

TEST(CameraLearner, FindsARollingShutterThatReadsEitherWayEvenOnAShakingBench) {
  for (const double readout_s : {0.06, -0.03}) {
    FilmTrial trial = small_trial();
    trial.film.readout_s = readout_s;
    trial.film.shake_px = readout_s < 0 ? 0.7 : 0;
    const FilmRun run = trial.run();
    EXPECT_NEAR(run.camera.readout_s, readout_s, 0.004);
    EXPECT_LT(std::abs(run.error_mn_per_m), 0.3) << readout_s;
    EXPECT_LT(run.error_in_uncertainties(), 2) << readout_s;
  }
}

TEST(CameraLearner, ItsErrorsHoldTheTruthOverRandomCameras) {
  std::mt19937_64 random(26);
  std::uniform_real_distribution<double> either_way(-1, 1);
  Coverage aspect, readout;
  for (int seed = 0; seed < 30; ++seed) {
    FilmTrial trial = small_trial();
    trial.cycles = 2;
    trial.film.seed = seed;
    trial.film.aspect = 1 + std::copysign(0.006, either_way(random)) + 0.003 * either_way(random);
    trial.film.skew = 0.003 * either_way(random);
    trial.film.readout_s = 0.04 + 0.02 * either_way(random);
    trial.film.shake_px = 0.3 + 0.3 * either_way(random);
    const Calibration camera = trial.run().camera;
    aspect.add(camera.lens.aspect, camera.aspect_sd_share, trial.film.aspect);
    readout.add(camera.readout_s, camera.readout_sd_s.value(), trial.film.readout_s);
  }
  // These films have no skin and no misfit, for which the errors always leave room.
  constexpr double kRoomForASkin = 2;
  EXPECT_TRUE(aspect.holds(kRoomForASkin));
  EXPECT_TRUE(readout.holds(kRoomForASkin));
}

TEST(CameraLearner, ASkinIsNoCameraThoughItStretchesTheDropOnAverage) {
  const FilmRun run = stretched_by([](double turn) { return 0.003 + 0.003 * std::sin(turn); });
  for (const Measurement& frame : run.frames) EXPECT_EQ(frame.effects[kPixelAspect], 1);
  EXPECT_EQ(run.camera.readout_s, 0);
  EXPECT_GT(std::abs(run.error_mn_per_m), 3);
  EXPECT_LT(run.error_in_uncertainties(), 2.5);
  EXPECT_EQ(run.burst.budget.front().source, ErrorSource::kMisfit);
}

TEST(CameraLearner, ADropThatWobblesIsNoCamera) {
  const FilmRun run = stretched_by([](double turn) { return 0.004 * std::sin(3.7 * turn); });
  EXPECT_TRUE(run.camera.lens.is_ideal());
  EXPECT_EQ(run.camera.readout_s, 0);
}

TEST(CameraLearner, ADropThatKeepsItsSizeTeachesNothingForItMayHaveASkin) {
  FilmTrial trial = small_trial();
  trial.film.aspect = 1.006;
  trial.film.amplitude = 0;
  trial.cycles = 1;
  EXPECT_TRUE(trial.run().camera.lens.is_ideal());
}

TEST(Holder, AreaIsMeasuredFromWhereItIsInEachFrame) {
  FilmTrial trial = small_trial();
  trial.film.flex_px = 1.5;
  trial.film.shake_px = 1;
  trial.film.flicker = 0.02;
  const FilmRun run = trial.run();
  EXPECT_NEAR(run.burst.strain_amplitude, 0.05, 1e-4);
  EXPECT_LT(std::abs(run.error_mn_per_m), 0.12);
  EXPECT_THAT(warning_names(run.burst), IsEmpty());
}

// Only the terms that the lens and the edge make are compared, since the film has no other fault.
TEST(Budget, ALensOrAnEdgeThatIsOffByOneUncertaintyMovesTheModulusByItsTerm) {
  FilmTrial trial = small_trial();
  trial.film.modulus_mn_per_m = 0;
  trial.film.aspect = 1.01;  // so that it is learnt, with what leaks into it from the other two
  const FilmRun perfect = trial.run();
  trial.film.radial = 3 * kUncalibratedRadialSd;
  const FilmRun bent = trial.run();
  const double by_distortion = perfect.burst.effects.by_distortion.real();
  EXPECT_NEAR((bent.error_mn_per_m - perfect.error_mn_per_m).real() / -by_distortion, 3, 0.75);

  trial.film.radial = 0;
  trial.settings.calibration = uncalibrated(VirtualFilm(trial.film).frame_at(0).view());
  trial.settings.calibration->lens.edge_offset_px = 0.45;
  const double edge_sd_px = perfect.frames[0].edge_sd_px;
  EXPECT_NEAR((trial.run().error_mn_per_m - perfect.error_mn_per_m).real() /
                  perfect.burst.effects.by_edge.real(),
              0.45 / edge_sd_px, 0.75);
}

TEST(Budget, ALensTooSlightToBeLearntAsAnAspectIsStillCovered) {
  FilmTrial trial = small_trial();
  trial.film.modulus_mn_per_m = 0;
  trial.film.radial = 2 * kUncalibratedRadialSd;
  const FilmRun run = trial.run();
  EXPECT_THAT(warning_names(run.burst), Contains("response under the uncertainty"));
  EXPECT_GT(run.error_in_uncertainties(), 0.5);
  EXPECT_LT(run.error_in_uncertainties(), 2);
}

TEST(LinearLight, ACurveThatIsGivenIsUndoneAndOneThatIsOnlyDeclaredIsDoubted) {
  const Shot shot(hanging_drop(), {.blur_px = 1.5, .gamma = 2.2});
  const GreyImage picture = shot.picture();
  ImageView image = picture.view();
  const auto measured = [&](std::optional<ToneCurve> curve) {
    MeasureSettings settings = shot.by_needle();
    settings.scale_sd_share = 0;
    settings.curve = curve;
    return MethodRunner(settings).measure(image);
  };
  const Measurement plain = measured(std::nullopt);
  image.declares_curve = true;
  const Measurement declared = measured(std::nullopt);
  const Measurement given = measured(parse_tone_curve("2.2"));
  EXPECT_GT(std::abs(*plain.tension_mn_per_m - 72), 0.2);
  EXPECT_NEAR(*given.tension_mn_per_m, 72, 0.04);
  EXPECT_EQ(declared.tension_mn_per_m, plain.tension_mn_per_m);
  EXPECT_NEAR(std::abs(declared.effects[kTensionByEdge]),
              std::abs(*plain.tension_mn_per_m / 72 - 1), 0.003);
  EXPECT_GT(*declared.tension_uncertainty_mn_per_m, *plain.tension_uncertainty_mn_per_m);
  EXPECT_NEAR(given.effects[kTensionByEdge], plain.effects[kTensionByEdge], 3e-4);
}

TEST(LinearLight, TheStandardCurvesHaveTheirPublishedValues) {
  EXPECT_NEAR(parse_tone_curve("sRGB").light_of(128 / 255.0), 0.2159, 1e-4);
  EXPECT_NEAR(parse_tone_curve("bt709").light_of(0.409), 0.18, 2e-4);
  EXPECT_ANY_THROW(parse_tone_curve("0.45"));
}

TEST(Clipping, ItsShiftOfTheEdgeIsEstimatedAndWarnedOfOnlyWhenItMatters) {
  Shot shot(hanging_drop(), {.blur_px = 1.5, .vignette = 0});
  const double true_px_per_mm = *shot.measure(shot.by_needle()).px_per_mm;
  for (const double exposure : {1.35, 2.0, 3.0}) {
    shot.camera.exposure = exposure;
    const Measurement result = shot.measure(shot.by_needle());
    const double shift_px = (true_px_per_mm - *result.px_per_mm) * shot.holder_mm() / 2;
    EXPECT_NEAR(result.clipping_px, shift_px, 0.05 + 0.25 * shift_px) << exposure;
    EXPECT_TRUE(result.clipped);
    EXPECT_EQ(result.warnings.has(Warning::kSaturated), exposure == 3) << exposure;
  }
}

}  // namespace
}  // namespace tensio::test
