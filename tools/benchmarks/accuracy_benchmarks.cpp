// The errors of the default method on simulated drops, whose true values are known.
#include <fmt/format.h>
#include <Eigen/Dense>

#include "support/films.h"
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
  using Fault = void (*)(test::FilmTrial&);
  const std::vector<std::pair<const char*, Fault>> faults = {
      {"none", [](test::FilmTrial&) {}},
      {"aspect 0.6 %", [](test::FilmTrial& trial) { trial.film.aspect = 1.006; }},
      {"radial 1.5 %", [](test::FilmTrial& trial) { trial.film.radial = 0.015; }},
      {"readout 30 ms", [](test::FilmTrial& trial) { trial.film.readout_s = 0.03; }},
      {"flex 0.7, shake 1 px",
       [](test::FilmTrial& trial) {
         trial.film.flex_px = 0.7;
         trial.film.shake_px = 1;
       }},
      {"gamma 2.2", [](test::FilmTrial& trial) { trial.film.camera.gamma = 2.2; }},
      {"gamma 2.2, given",
       [](test::FilmTrial& trial) {
         trial.film.camera.gamma = 2.2;
         trial.settings.curve = parse_tone_curve("2.2");
       }},
      {"sharpening 1", [](test::FilmTrial& trial) { trial.film.camera.sharpen = 1; }},
      {"clipped, 2 times the light",
       [](test::FilmTrial& trial) { trial.film.camera.exposure = 2; }},
  };
  fmt::print(
      "\nThe error of E and its stated uncertainty in mN/m, and the error of tension in "
      "percent\n{:<28}{:>24}{:>24}{:>10}{:>10}\n",
      "fault", "clean: off, on, stated", "film: off, on, stated", "off", "on");
  for (const auto& [name, fault] : faults) {
    fmt::print("{:<28}", name);
    std::array<test::FilmRun, 2> runs;
    for (const double modulus : {0, 30}) {
      for (const bool learns : {false, true}) {
        test::FilmTrial trial{
            {.modulus_mn_per_m = modulus, .frequency_hz = 1}, {.learns_camera = learns}, 8};
        fault(trial);
        runs.at(learns ? 1 : 0) = trial.run();
      }
      fmt::print("{:8.2f}{:8.2f}{:8.2f}", std::abs(runs[0].error_mn_per_m),
                 std::abs(runs[1].error_mn_per_m), runs[1].uncertainty_mn_per_m());
    }
    for (const test::FilmRun& run : runs)
      fmt::print("{:10.2f}",
                 error_percent(run.burst.mean_tension_mn_per_m, FilmSettings{}.tension_mn_per_m));
    fmt::print("\n");
  }
}

void score_sizes() {
  fmt::print(
      "\nA perfect camera's stated uncertainty of a clean liquid's E in mN/m, by the size of the "
      "drop\n");
  for (const auto& [needle_mm, volume_mm3] :
       {std::pair{0.72, 5.2}, {1.27, 5.5}, {1.27, 9.2}, {1.27, 12.0}, {2.1, 15.2}}) {
    const test::FilmRun run = test::FilmTrial{
        {.holder_mm = needle_mm,
         .volume_mm3 = volume_mm3,
         .modulus_mn_per_m = 0,
         .frequency_hz = 0.1}}.run();
    const Measurement& first = run.frames.front();
    fmt::print("needle {:.2f} mm, Worthington {:.2f}: E {:.2f}, tension {:.2f} %\n", needle_mm,
               first.worthington.value_or(NAN), run.uncertainty_mn_per_m(),
               100 * first.tension_uncertainty_mn_per_m.value_or(NAN) /
                   first.tension_mn_per_m.value_or(NAN));
  }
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
  tensio::score_sizes();
}
