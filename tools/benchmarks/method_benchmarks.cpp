// Each method's error and cost on simulated 1280x1024 pictures of several kinds.
#include <functional>

#include <fmt/format.h>

#include "common/clocks.h"
#include "common/statistics.h"
#include "methods/method_runner.h"
#include "support/scenes.h"

namespace tensio {
namespace {

constexpr int kPictures = 24;
constexpr double kMostAngleErrorShare = 0.02;

struct Kind {
  const char* name;
  bool hanging;
  std::function<void(test::Shot&, double severity, std::mt19937_64&)> spoil;
};

test::Shot random_shot(bool hanging, int number, std::mt19937_64& random) {
  const auto between = [&](double least, double most) {
    return std::uniform_real_distribution(least, most)(random);
  };
  const Geometry geometry = geometry_of(hanging, number % 2 == 0);
  const double tension = between(2, 70);
  const double bond = hanging ? between(0.2, 0.45) : std::exp(between(std::log(0.7), std::log(30)));
  return test::Shot(hanging ? test::hanging_drop(bond, between(0.15, 0.4), geometry, tension)
                            : test::resting_drop(bond, between(70, 150), geometry, tension),
                    {.width_px = 1280, .height_px = 1024, .tilt_deg = between(-1, 1)}, 0.55);
}

struct Score {
  std::vector<double> errors_percent;
  std::vector<double> errors_in_sd;
  std::vector<double> costs_ms;
  double sum_mn_per_m = 0;
  int good_angles = 0;
};

void run(const Kind& kind) {
  std::array<Score, static_cast<int>(Method::kAll)> scores;
  std::mt19937_64 random(1);
  for (int number = 0; number < kPictures; ++number) {
    test::Shot shot = random_shot(kind.hanging, number, random);
    kind.spoil(shot, (number + 1.0) / kPictures, random);
    const GreyImage picture = shot.picture(number);
    const double angle_deg = to_degrees(shot.drop.at_holder().angle_rad);
    for (std::size_t method = 0; method < scores.size(); ++method) {
      MeasureSettings settings = shot.scaled();
      settings.method = static_cast<Method>(method);
      settings.geometry = shot.drop.geometry;
      const double start_s = steady_now_s();
      const Measurement result = MethodRunner(settings).measure(picture.view());
      Score& score = scores[method];
      score.costs_ms.push_back(1e3 * (steady_now_s() - start_s));
      if (std::abs(result.contact_angle_deg.value_or(0) / angle_deg - 1) < kMostAngleErrorShare)
        ++score.good_angles;
      if (!result.tension_mn_per_m) continue;
      const double error = std::abs(*result.tension_mn_per_m - shot.drop.tension_mn_per_m);
      score.errors_percent.push_back(100 * error / shot.drop.tension_mn_per_m);
      score.errors_in_sd.push_back(error / *result.tension_uncertainty_mn_per_m);
      score.sum_mn_per_m += error;
    }
  }
  fmt::print("\n{}\n{:<10}{:>9}{:>10}{:>9}{:>11}{:>10}{:>8}{:>11}{:>10}\n", kind.name, "",
             "tensions", "median %", "worst %", "mean mN/m", "worst / u", "angles", "median ms",
             "worst ms");
  for (std::size_t method = 0; method < scores.size(); ++method) {
    Score& score = scores[method];
    const auto worst = [](std::vector<double>& values) {
      return quantile_in_place(std::span(values), 1);
    };
    fmt::print("{:<10}{:>9}{:>10.3f}{:>9.3f}{:>11.3f}{:>10.1f}{:>8}{:>11.0f}{:>10.0f}\n",
               kMethodNames[method], score.errors_percent.size(), median(score.errors_percent),
               worst(score.errors_percent),
               score.sum_mn_per_m /
                   static_cast<double>(std::max<std::size_t>(score.errors_percent.size(), 1)),
               worst(score.errors_in_sd), kind.hanging ? "-" : std::to_string(score.good_angles),
               median(score.costs_ms), worst(score.costs_ms));
  }
}

}  // namespace
}  // namespace tensio

int main() {
  using tensio::test::Shot;
  const auto clean = [](Shot&, double, std::mt19937_64&) {};
  const auto blur = [](Shot& shot, double severity, std::mt19937_64&) {
    shot.camera.blur_px = 10 * severity;
  };
  const auto noise = [](Shot& shot, double severity, std::mt19937_64&) {
    shot.camera.noise = 180 * severity;
  };
  const auto dirt = [](Shot& shot, double, std::mt19937_64& random) {
    tensio::test::soil(shot, 0.3, random);
  };
  fmt::print(
      "{} pictures of each kind; u is the stated uncertainty, and angles are those right to 2 %\n",
      tensio::kPictures);
  for (const tensio::Kind& kind :
       std::vector<tensio::Kind>{{"hanging, clean", true, clean},
                                 {"resting, clean", false, clean},
                                 {"resting, blur up to 10 px", false, blur},
                                 {"resting, noise up to the contrast", false, noise},
                                 {"hanging, blur up to 10 px", true, blur},
                                 {"hanging, noise up to the contrast", true, noise},
                                 {"hanging, 30 % of the outline soiled", true, dirt}}) {
    tensio::run(kind);
  }
}
