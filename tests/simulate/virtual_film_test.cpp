#include "simulate/virtual_film.h"

#include <gtest/gtest.h>

#include "common/errors.h"

namespace tensio::test {
namespace {

TEST(VirtualFilm, SwingsAreaAndTensionOnAFixedHolder) {
  for (const Geometry geometry : {Geometry::kPendant, Geometry::kCaptive}) {
    const VirtualFilm film(
        {.geometry = geometry, .holder_mm = 2, .phase_deg = 60, .frequency_hz = 0.25});
    const VirtualDrop at_peak = film.drop_at(1);
    EXPECT_NEAR(at_peak.at_holder().area / film.rest().at_holder().area, 1.05, 1e-8);
    EXPECT_NEAR(at_peak.tension_mn_per_m, 45 + 0.05 * 40 * 0.5, 1e-9);
    EXPECT_NEAR(at_peak.at_holder().x, 1, 1e-7);
  }
}

TEST(VirtualFilm, RefusesADropThatWouldFall) {
  // Tate's law puts the most that this needle can hold at 18 mm3.
  EXPECT_THROW(VirtualFilm({.volume_mm3 = 19}), UserError);
  EXPECT_THROW(VirtualFilm({.modulus_mn_per_m = 0, .amplitude = 0.45}), UserError);
}

TEST(VirtualCamera, ShadesExactlyTheAreaOfASilhouette) {
  std::mt19937_64 random(1);
  const GreyImage picture = photograph({{disc({60.3, 50.9}, 30)}},
                                       {.width_px = 128,
                                        .height_px = 100,
                                        .noise = 0,
                                        .background = 255,
                                        .body = 0,
                                        .vignette = 0,
                                        .bits = 16},
                                       random);
  double area_px2 = 0;
  Vec2 moment;
  for (int y = 0; y < 100; ++y) {
    for (int x = 0; x < 128; ++x) {
      const double shade = 1 - picture.view().level_at(picture.view().address(x, y)) / 65535.0;
      area_px2 += shade;
      moment = moment + shade * Vec2{1.0 * x, 1.0 * y};
    }
  }
  EXPECT_NEAR(area_px2 / (kPi * 900), 1, 4e-4);
  EXPECT_LT(length((1 / area_px2) * moment - Vec2{60.3, 50.9}), 2e-3);
}

}  // namespace
}  // namespace tensio::test
