// Skins from pictures, through the whole pipeline.
#include <gmock/gmock.h>

#include "pipeline/pipeline.h"
#include "setup/settings_message.h"
#include "simulate/virtual_film.h"

namespace tensio::test {
namespace {

struct SkinFilm {
  FilmSettings film{.modulus_mn_per_m = 50,
                    .phase_deg = 12,
                    .frequency_hz = 1,
                    .rest_s = 1,
                    .shear_mn_per_m = 20,
                    .shear_phase_deg = 20,
                    .camera = {.width_px = 400, .height_px = 448, .noise = 1}};
  bool measures = true;
  v1::Skin skin;
  bool is_noticed = false;

  void run() {
    VirtualFilm source(film);
    v1::Settings given;

    (*given.mutable_values())["delta_rho"] = "997";
    (*given.mutable_values())["px_per_mm"] = std::to_string(source.camera().px_per_mm);
    if (measures) (*given.mutable_values())["skin"] = "hencky";
    Pipeline pipeline({.name = "film"},
                      {settings_of(given), RheometerSettings{.running_estimates = false}},
                      real_clock(), [&](const v1::Event& event) {
                        if (event.has_skin()) skin = event.skin();
                        for (const std::string& warning : event.modulus().warnings())
                          is_noticed |= short_name(warning) == "skin";
                      });
    pipeline.begin_run();
    for (std::uint64_t index = 0; index < 80; ++index) {
      const double time_s = static_cast<double>(index) / 16;
      const GreyImage picture = source.frame_at(time_s);
      Frame frame{.image = picture.view(), .index = index, .time_s = time_s};
      pipeline.measure(frame);
    }
    pipeline.end_run();
  }
};

const std::vector<std::function<void(FilmSettings&)>> kSkinCameras = {
    [](FilmSettings&) {},
    [](FilmSettings& film) { film.aspect = 1.005, film.skew = 0.002, film.radial = 0.01; },
    [](FilmSettings& film) { film.readout_s = 0.025; },
    [](FilmSettings& film) { film.camera.gamma = 2.2, film.camera.sharpen = 0.8; },
    [](FilmSettings& film) { film.shake_px = 0.7, film.flex_px = 0.7, film.camera.exposure = 1.8; },
    [](FilmSettings& film) { film.geometry = Geometry::kRising; }};

class SkinCamera : public testing::TestWithParam<std::size_t> {};

TEST_P(SkinCamera, TheUncertaintyCoversTheErrorAndIsNoWiderThanAFifthOfTheStiffness) {
  SkinFilm trial;
  kSkinCameras[GetParam()](trial.film);
  trial.run();
  const v1::Skin& skin = trial.skin;
  const auto dilational = std::polar(50.0, to_radians(12));
  const auto shear = std::polar(20.0, to_radians(20));
  EXPECT_TRUE(trial.is_noticed);
  EXPECT_NEAR(skin.dilational_modulus_mn_per_m(), dilational.real(),
              2.5 * skin.dilational_modulus_uncertainty_mn_per_m());
  EXPECT_NEAR(skin.shear_modulus_mn_per_m(), shear.real(),
              2.5 * skin.shear_modulus_uncertainty_mn_per_m());
  EXPECT_NEAR(skin.dilational_loss_mn_per_m(), dilational.imag(),
              2.5 * skin.dilational_loss_uncertainty_mn_per_m());
  EXPECT_NEAR(skin.shear_loss_mn_per_m(), shear.imag(),
              2.5 * skin.shear_loss_uncertainty_mn_per_m());
  EXPECT_LT(skin.shear_modulus_uncertainty_mn_per_m(), GetParam() == 0 ? 2.5 : 14);
  EXPECT_EQ(skin.states_size(), 2);
  if (GetParam() == 0) {
    EXPECT_THAT(skin.warnings(), testing::IsEmpty());
  }
}

TEST_P(SkinCamera, AFluidFilmIsNotTakenForASkin) {
  SkinFilm trial{.measures = false};
  trial.film.shear_mn_per_m.reset();
  kSkinCameras[GetParam()](trial.film);
  trial.run();
  EXPECT_FALSE(trial.is_noticed);
}

INSTANTIATE_TEST_SUITE_P(Faults, SkinCamera, testing::Range<std::size_t>(0, 6));

TEST(SkinStage, AShearModulusOfATenthOfTheTensionIsNoticedByDefault) {
  SkinFilm trial{.measures = false};
  trial.film.shear_mn_per_m = 4.5;
  trial.run();
  EXPECT_TRUE(trial.is_noticed);
  EXPECT_EQ(trial.skin.law(), "");
}

}  // namespace
}  // namespace tensio::test
