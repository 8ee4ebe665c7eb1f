#include "vision/edge_fitter.h"

#include <random>

#include <gtest/gtest.h>

#include "common/least_squares.h"
#include "simulate/virtual_camera.h"
#include "support/instruction_sets.h"

namespace tensio::test {
namespace {

constexpr Vec2 kDiscCentre{100.3, 99.8};

struct DiscScan {
  GreyImage picture;
  Scene scene;
  ScanLines lines;
  std::vector<EdgePoint> edges;

  DiscScan(double radius_px, VirtualCamera camera, int wing_px = 0) {
    camera.width_px = camera.height_px = 200;
    camera.vignette = 0;
    std::mt19937_64 random(3);
    picture = photograph({{disc(kDiscCentre, radius_px)}}, camera, random);
    const auto gain = static_cast<float>(((1 << camera.bits) - 1) / 255.0);
    scene = {picture.view(),
             {},
             {.polarity = camera.background > camera.body ? 1.0F : -1.0F,
              .blur_px = 1.5,
              .contrast = 150 * gain,
              .noise = 2 * gain,
              .wing_px = wing_px}};
    std::vector<GuidePoint> guide;
    for (int degree = 0; degree <= 360; degree += 3) {
      const Vec2 outward{std::cos(to_radians(degree)), std::sin(to_radians(degree))};
      guide.push_back(
          {kDiscCentre + (radius_px + 0.4) * outward, outward, static_cast<float>(1 / radius_px)});
    }
    for (int round = 0; round < 3; ++round) {
      scene.style.core_px = scene.style.core_for_blur();
      lines.clear();
      plan_scan_lines(scene, guide, {}, lines);
      fit_edges(scene, lines, edges);
      if (round < 2) learn_style(edges, scene.style);
    }
  }

  template <typename Value>
  [[nodiscard]] double mean(const Value& value) const {
    double sum = 0;
    for (const EdgePoint& edge : edges) sum += value(edge);
    return sum / static_cast<double>(edges.size());
  }
};

TEST(EdgeFitter, FindsADiscsRadiusThoughBlurShrinksIt) {
  for (const double blur_px : {0.7, 1.2, 2.5}) {
    // Uncorrected, a blur of 2.5 px would take 0.08 px off this radius.
    const DiscScan scan(40, {.blur_px = blur_px, .noise = 0, .bits = 16});
    EXPECT_NEAR(
        scan.mean([](const EdgePoint& edge) { return length(edge.position() - kDiscCentre); }), 40,
        0.006)
        << blur_px;
  }
}

TEST(EdgeFitter, GivesBlurAndSharpnessOfEitherPolarity) {
  const double blur_px = std::sqrt(square(1.6) + 1.0 / 12);  // the pixel's own width adds to it
  for (const auto& [background, body] : {std::pair{200.0, 20.0}, {30.0, 210.0}}) {
    const DiscScan scan(70, {.blur_px = 1.6, .noise = 1, .background = background, .body = body});
    EXPECT_NEAR(scan.mean([](const EdgePoint& edge) { return edge.blur_px; }), blur_px, 0.02);
    EXPECT_NEAR(scan.mean([](const EdgePoint& edge) { return edge.sharpness(); }),
                180 / (blur_px * std::sqrt(2 * kPi)), 0.5);
  }
}

TEST(EdgeFitter, WeightIsOneOverTheVarianceThatNoiseCauses) {
  for (const int wing_px : {0, 12}) {
    const DiscScan scan(70, {.noise = 5}, wing_px);
    EXPECT_NEAR(scan.mean([](const EdgePoint& edge) {
      return edge.weight * square(length(edge.position() - kDiscCentre) - 70);
    }),
                1, 0.25);
  }
}

TEST(EdgeFitter, GivesNoWeightWhereThereIsNoEdge) {
  DiscScan scan(40, {});
  for (std::size_t i = 0; i < scan.lines.size(); ++i) {
    ScanLine line = scan.lines[i];
    line.x += 25 * line.step_x, line.y += 25 * line.step_y;
    scan.lines.set(i, line);
  }
  fit_edges(scan.scene, scan.lines, scan.edges);
  EXPECT_EQ(scan.mean([](const EdgePoint& edge) { return edge.weight; }), 0);
}

// The plain version: std::erf, double precision, and a general solver run to the end.
double plain_edge_position(const ImageView& image, const ScanLine& line, int core_px, int wing_px) {
  const double gain = image.bytes_per_level == 1 ? 1 : 257;
  const auto fit = least_squares(
      {{100, 1e-3}, {150, 1e-3}, {line.expected_px, 1e-4}, {1.5, 1e-4}},
      [&](const auto& p, auto& residuals) {
        for (int k = -wing_px; k < core_px + wing_px; ++k) {
          residuals.push_back(
              p[0] + p[1] * 0.5 * std::erf((k - p[2]) / (p[3] * std::sqrt(2.0))) -
              image.level_at(image.address(line.x + k * line.step_x, line.y + k * line.step_y)) /
                  gain);
        }
      });
  return fit.values[2];
}

TEST(EdgeFitter, EveryInstructionSetAgreesWithAPlainFit) {
  for (const auto& [wing_px, bits, blur_px] : {std::tuple{0, 8, 1.2},
                                               {8, 8, 1.2},
                                               {4, 8, 0.9},
                                               {20, 8, 1.5},
                                               {0, 8, 2.0},
                                               {0, 16, 1.2},
                                               {12, 16, 1.5}}) {
    SCOPED_TRACE(testing::Message() << wing_px << " px of wings, " << bits << " bits");
    DiscScan scan(70, {.blur_px = blur_px, .bits = bits}, wing_px);

    scan.lines.resize(scan.lines.size() - 3);  // so that the last vector is part full
    std::vector<Vec2> plain;
    for (std::size_t i = 0; i < scan.lines.size(); ++i) {
      ScanLine line = scan.lines[i];
      line.curvature_per_px = 0;
      const double position_px = plain_edge_position(
          scan.scene.image, line, scan.scene.style.core_px, line.has_wings ? wing_px : 0);
      plain.push_back(line.pixel_at(position_px));
      line.expected_px = static_cast<float>(position_px) + (plain.size() % 2 == 0 ? 0.03F : -0.6F);
      scan.lines.set(i, line);
    }
    with_each_instruction_set([&] {
      fit_edges(scan.scene, scan.lines, scan.edges);
      // Noise moves each point by 0.03 px.
      for (std::size_t i = 0; i < plain.size(); ++i)
        ASSERT_LT(length(scan.edges[i].position() - plain[i]), 0.012) << i;
    });
  }
}

TEST(Lens, MapsThereAndBack) {
  const Lens lens{{310, 250}, 1.07, -0.01, -0.15 / square(400)};
  for (const Vec2 pixel : {Vec2{0, 0}, {639, 511}, {310, 250}, {17, 400}}) {
    EXPECT_LT(length(lens.to_pixel(lens.to_ideal(pixel)) - pixel), 1e-3);
  }
}

}  // namespace
}  // namespace tensio::test
