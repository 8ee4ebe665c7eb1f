// The errors of the default method on simulated drops, whose true values are known.
#include <fmt/core.h>
#include <Eigen/Dense>

#include "rheology/rheometer.h"
#include "simulate/virtual_film.h"
#include "support/scenes.h"

namespace tensio {
namespace {

constexpr int kScenes = 32;

double error_percent(std::optional<double> value, double truth) {
  return 100 * std::abs(value.value_or(INFINITY) / truth - 1);
}

void score_stills(const char* name, bool hanging, VirtualCamera camera, int specks) {
  std::mt19937_64 random(1);
  const auto between = [&](double least, double most) {
    return std::uniform_real_distribution(least, most)(random);
  };
  camera.width_px = 1280;
  camera.height_px = 1024;
  Eigen::Array4d worst = Eigen::Array4d::Zero();
  for (int number = 0; number < kScenes; ++number) {
    const Geometry geometry = geometry_of(hanging, number % 2 == 0);
    const double tension = between(3, 73);
    const double bond =
        hanging ? between(0.15, 0.45) : std::exp(between(std::log(0.7), std::log(30)));
    camera.tilt_deg = between(-1, 1);
    camera.blur_px = between(0.7, 2);
    test::Shot shot(hanging ? test::hanging_drop(bond, between(0.15, 0.4), geometry, tension)
                            : test::resting_drop(bond, between(70, 150), geometry, tension),
                    camera);
    for (int speck = 0; speck < specks; ++speck) {
      const Vec2 place = shot.outline_px(between(-1, 1));
      shot.stage.silhouettes.push_back(disc(place, between(3, 8)));
    }
    const Measurement result = shot.measure(shot.scaled(), number);
    const ProfilePoint end = shot.drop.at_holder();
    worst = worst.max(Eigen::Array4d(
        error_percent(result.tension_mn_per_m, tension), error_percent(result.area_mm2, end.area),
        error_percent(result.volume_mm3, end.volume),
        hanging
            ? 0
            : std::abs(result.contact_angle_deg.value_or(INFINITY) - to_degrees(end.angle_rad))));
  }
  fmt::print("{:<26}worst tension {:.3f} %, area {:.3f} %, volume {:.3f} %{}\n", name, worst[0],
             worst[1], worst[2], hanging ? "" : fmt::format(", angle {:.3f}°", worst[3]));
}

// The least scatter that any unbiased estimate can have, if it knows the scale and the light.
double cramer_rao_bound_mn_per_m(const test::Shot& shot) {
  constexpr double kTensionStep = 2e-3;
  const auto clean_levels = [&](int unknown, double sign) {
    test::Shot moved = shot;
    moved.camera.noise = moved.camera.glare = 0;
    moved.camera.bits = 16;
    const double height_mm = shot.drop.at_holder().z;
    moved.drop.tension_mn_per_m *= 1 + (unknown == 0 ? sign * kTensionStep : 0);
    moved.drop.apex_radius_mm *= 1 + (unknown == 1 ? sign * 5e-4 : 0);
    moved.camera.holder_px.x += unknown == 2 ? sign * 0.2 : 0;
    moved.camera.holder_px.y += (unknown == 3 ? sign * 0.2 : 0) +
                                (height_mm - moved.drop.at_holder().z) * shot.camera.px_per_mm;
    moved.camera.tilt_deg += unknown == 4 ? sign * 0.03 : 0;
    const GreyImage picture = moved.restage().picture();
    const ImageView image = picture.view();
    const int top = static_cast<int>(shot.camera.holder_px.y) + 8;  // the needle says nothing
    Eigen::VectorXd levels(image.bounds.width() * (image.bounds.height() - top));
    for (int i = 0; i < levels.size(); ++i)
      levels[i] =
          image.level_at(image.address(i % image.bounds.width(), top + i / image.bounds.width())) /
          257.0;
    return levels;
  };
  Eigen::MatrixXd jacobian(clean_levels(0, 0).size(), 5);
  for (int unknown = 0; unknown < 5; ++unknown)
    jacobian.col(unknown) = (clean_levels(unknown, 1) - clean_levels(unknown, -1)) / 2;
  const Eigen::MatrixXd information = jacobian.transpose() * jacobian;
  return std::sqrt((square(shot.camera.noise) + 1.0 / 12) * information.inverse()(0, 0)) *
         kTensionStep * shot.drop.tension_mn_per_m;
}

void score_scatter() {
  constexpr int kFrames = 2000;
  const test::Shot shot(test::hanging_drop(), {.tilt_deg = 0.4, .noise = 4});
  DropTracker tracker(shot.scaled());
  Eigen::ArrayXd tensions(kFrames);
  double stated = 0;
  for (int frame = 0; frame < kFrames; ++frame) {
    const Measurement result = tracker.measure(shot.picture(frame).view());
    tensions[frame] = result.tension_mn_per_m.value_or(NAN);
    stated += result.tension_sd_mn_per_m.value_or(NAN) / kFrames;
  }
  const double scatter = std::sqrt((tensions - tensions.mean()).square().mean());
  fmt::print(
      "scatter over {} frames    {:.2f} times the Cramér-Rao bound, {:.2f} times the stated "
      "error\n",
      kFrames, scatter / cramer_rao_bound_mn_per_m(shot), scatter / stated);
}

void score_films() {
  double worst_mn_per_m = 0;
  double worst_deg = 0;
  for (const double modulus : {20, 40, 80}) {
    const FilmSettings settings{.modulus_mn_per_m = modulus, .drift_mn_per_m_per_s = -0.05};
    VirtualFilm film(settings);
    DropTracker tracker(
        {.delta_rho_kg_per_m3 = settings.delta_rho_kg_per_m3, .needle_mm = settings.holder_mm});
    Modulus burst;
    Rheometer rheometer({.on_burst = [&](const Modulus& found) { burst = found; }});
    for (int frame = 0; frame < 320; ++frame) {
      const Measurement result = tracker.measure(film.frame_at(0.05 * frame).view());
      rheometer.add(
          {0.05 * frame, result.tension_mn_per_m.value_or(NAN), result.area_mm2.value_or(NAN)});
    }
    rheometer.finish();
    worst_mn_per_m = std::max(worst_mn_per_m, std::abs(burst.modulus_mn_per_m - modulus));
    worst_deg =
        std::max(worst_deg, std::abs(burst.phase_deg.value_or(INFINITY) - settings.phase_deg));
  }
  fmt::print("films of 20 to 80 mN/m    worst modulus {:.3f} mN/m, phase {:.3f}°\n", worst_mn_per_m,
             worst_deg);
}

}  // namespace
}  // namespace tensio

int main() {
  tensio::score_stills("hanging", true, {}, 0);
  tensio::score_stills("hanging, six specks", true, {}, 6);
  tensio::score_stills("hanging, faint", true, {.noise = 3, .background = 120, .body = 95}, 0);
  tensio::score_stills("resting", false, {}, 0);
  tensio::score_scatter();
  tensio::score_films();
}
