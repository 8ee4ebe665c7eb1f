// From outlines with noise, and no pictures, to a skin's moduli. Another solver draws the outlines.
#include <random>

#include <gmock/gmock.h>

#include "simulate/virtual_drop.h"
#include "simulate/virtual_skin.h"
#include "skin/skin_watch.h"
#include "support/coverage.h"
#include "support/true_skin.h"

namespace tensio::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;

double length_mm(const VirtualDrop& drop) {
  const std::vector<ProfilePoint> profile = drop.profile(2000);
  double sum = 0;
  for (std::size_t i = 1; i < profile.size(); ++i)
    sum += std::hypot(profile[i].x - profile[i - 1].x, profile[i].z - profile[i - 1].z);
  return sum;
}

struct SkinBench {
  static constexpr double kPxPerMm = 100;

  SkinBench(std::complex<double> dilational, std::complex<double> shear,
            SkinLaw law = SkinLaw::kHencky, double volume_mm3 = 20)
      : rest(*grow_drop({Geometry::kPendant, 50, 997}, 1.8, volume_mm3)),
        skin{50,
             997e-3 * kStandardGravityMPerS2,
             rest.apex_radius_mm,
             length_mm(rest),
             law == SkinLaw::kHooke,
             dilational,
             shear} {
    watch.facts = {.law = law,
                   .weight_mn_per_m_px2 = 997e-3 * kStandardGravityMPerS2 / square(kPxPerMm),
                   .view = {200, 600}};
  }

  SkinFrame frame_at(double log_volume, std::complex<double> swing = 0) const {
    return frame_of(skin.shape(log_volume, swing, tension_shift));
  }

  SkinFrame frame_of(const TrueSkin::Shape& drop) const {
    const double height_mm = drop.points_mm.back().y;
    SkinFrame frame{0,
                    {},
                    std::log(drop.area_mm2),
                    std::log(drop.volume_mm3),
                    kPxPerMm * rest.apex_radius_mm,
                    -rest.bond(),
                    kPxPerMm * height_mm};
    for (int i = 0; i < kOutlinePlaces; ++i) {
      const Vec2 point = drop.at((i + 0.5) / kOutlinePlaces);
      frame.outline[i] = kPxPerMm * Vec2{point.x, height_mm - point.y};
    }
    return frame;
  }

  void show(const SkinFrame& truth, int frames = 1) {
    std::normal_distribution<double> noise(0, noise_px);
    for (int i = 0; i < frames; ++i) {
      SkinFrame frame = truth;
      frame.time_s = time_s += 0.05;
      for (Vec2& point : frame.outline) point = point + Vec2{noise(random), noise(random)};
      watch.add(frame);
    }
  }

  void oscillate(int cycles, double mean = 0, double amplitude = 0.07) {
    const double start_s = time_s;
    std::vector<SkinFrame> cycle;
    for (int i = 1; i <= 10; ++i) {
      const std::complex<double> swing = std::polar(amplitude, 2 * kPi * i / 10 - kPi / 2);
      cycle.push_back(frame_at(mean + swing.real(), swing));
    }
    for (int i = 0; i < 10 * cycles; ++i) show(cycle[i % 10]);
    watch.measure_burst(start_s, time_s, 2, false);
  }

  std::vector<std::string_view> finish() {
    watch.finish();
    std::vector<std::string_view> names;
    for (const Diagnostic& warning : results.at(results.size() - 1).warnings)
      names.push_back(short_name(warning.id));
    return names;
  }

  double value(SkinUnknown which) const { return results.back().moduli.value().values[which]; }
  double whole(SkinUnknown which) const {
    return results.back().moduli.value().errors.whole[which];
  }

  VirtualDrop rest;
  TrueSkin skin;
  double tension_shift = 0;
  double noise_px = 0.002;
  double time_s = 0;
  std::mt19937_64 random{1};
  std::vector<SkinResult> results;
  SkinWatch watch{[this](const SkinResult& result) { results.push_back(result); }};
};

TEST(SkinWatch, ARampGivesBothModuliByEitherLaw) {
  for (const SkinLaw law : {SkinLaw::kHencky, SkinLaw::kHooke}) {
    SkinBench bench(60, 15, law);
    bench.show(bench.frame_at(0), 40);
    for (int i = 1; i <= 60; ++i) bench.show(bench.frame_at(-0.0025 * i));
    EXPECT_THAT(bench.finish(), IsEmpty());
    ASSERT_EQ(bench.results.size(), 1U);
    EXPECT_NEAR(bench.value(kDilational), 60, 0.4);
    EXPECT_NEAR(bench.value(kShear), 15, 0.4);
    const SkinModuli& moduli = *bench.results[0].moduli;
    EXPECT_NEAR(moduli.poisson_ratio, 0.6, 0.01);
    EXPECT_NEAR(moduli.rest_tension_mn_per_m, 50, 0.01);
    EXPECT_LT(*bench.results[0].reference_s, 2);
    ASSERT_EQ(moduli.extremes.size(), 1U);
    EXPECT_LT(moduli.extremes[0].profile.back().area, 0.91 * moduli.rest_area_px2);
  }
}

TEST(SkinWatch, NinetyFivePercentIntervalsHoldTheTruthOverRandomSkins) {
  std::mt19937_64 random(19);
  std::uniform_real_distribution<double> share;
  Coverage coverage;
  for (int trial = 0; trial < 80; ++trial) {
    const bool is_burst = trial % 2 == 0;
    const auto dilational = std::polar(20 + 80 * share(random), is_burst ? 0.5 * share(random) : 0);
    const auto shear = std::polar(5 + 30 * share(random), is_burst ? 0.5 * share(random) : 0);
    SkinBench bench(dilational, shear, SkinLaw::kHencky, 16 + 5 * share(random));
    bench.noise_px = 0.008;
    bench.random.seed(trial);
    bench.show(bench.frame_at(0), 30);
    if (is_burst) {
      // Small, so that the random error is all there is.
      bench.oscillate(6, 0, 0.03);
    } else {
      for (const double log_volume : {-0.04, -0.1}) bench.show(bench.frame_at(log_volume), 20);
    }
    bench.finish();
    const SkinValues truth = {dilational.real(), shear.real(), 0, dilational.imag(), shear.imag()};
    for (const SkinUnknown which : {kDilational, kShear, kDilationalLoss, kShearLoss}) {
      if (which >= kDilationalLoss && !is_burst) continue;
      coverage.add(bench.value(which), bench.results.back().moduli->errors.random[which],
                   truth[which]);
    }
  }
  EXPECT_TRUE(coverage.holds());
}

TEST(SkinWatch, ABurstAwayFromTheRestOrAfterAgeingKeepsItsModuli) {
  SkinBench bench(50, 20);
  bench.show(bench.frame_at(0), 30);
  bench.tension_shift = -4;
  bench.oscillate(5, -0.08);
  EXPECT_THAT(bench.finish(), IsEmpty());
  EXPECT_NEAR(bench.value(kDilational), 50, 0.5);
  EXPECT_NEAR(bench.value(kShear), 20, 0.5);
  EXPECT_NEAR(bench.value(kTensionShift), -4, 0.1);
}

TEST(SkinWatch, AStressedReferenceIsSaidAndCovered) {
  SkinBench bench(50, 20);
  bench.show(bench.frame_at(-0.12), 30);
  bench.oscillate(5, -0.12);
  EXPECT_THAT(bench.finish(), ElementsAre("stressed reference"));
  EXPECT_NEAR(bench.value(kDilational), 50, 2 * bench.whole(kDilational));
  EXPECT_NEAR(bench.value(kShear), 20, 2 * bench.whole(kShear));
}

TEST(SkinWatch, AMarkedReferenceWinsOverTheFirstRest) {
  for (const bool by_time : {true, false}) {
    SkinBench bench(50, 20);
    if (by_time) bench.watch.start_again(3);
    bench.show(bench.frame_at(-0.1), 40);
    if (!by_time) bench.watch.start_again();
    bench.show(bench.frame_at(0), 40);
    if (!by_time) bench.watch.mark_reference();
    bench.show(bench.frame_at(0.06), 20);
    EXPECT_THAT(bench.finish(), IsEmpty());
    EXPECT_NEAR(*bench.results.back().reference_s, 3, 0.1);
    EXPECT_NEAR(bench.value(kShear), 20, 0.6);
  }
}

TEST(SkinWatch, WithoutARestABurstLeansOnItsMean) {
  SkinBench bench(50, 20);
  bench.oscillate(5);
  EXPECT_THAT(bench.finish(), ElementsAre("no rest"));
  EXPECT_FALSE(bench.results.back().reference_s);
  EXPECT_NEAR(bench.value(kShear), 20, 0.6);
}

TEST(SkinWatch, WhatCannotBeMeasuredIsSaid) {
  const auto warnings_of = [](SkinBench& bench, double log_volume) {
    bench.show(bench.frame_at(0), 30);
    bench.show(bench.frame_at(log_volume), 30);
    return bench.finish();
  };
  SkinBench fluid(30, 0);
  EXPECT_THAT(warnings_of(fluid, -0.15), ElementsAre("no shear"));
  SkinBench round(50, 20, SkinLaw::kHencky, 5);
  round.noise_px = 0.02;
  EXPECT_THAT(warnings_of(round, -0.03), ElementsAre("not separated"));
  SkinBench clean(0.01, 0);
  EXPECT_THAT(warnings_of(clean, -0.1), ElementsAre("no skin fits"));
  EXPECT_FALSE(clean.results.back().moduli);

  SkinBench stiff(170, 25);
  // The second solver shoots in one go, and cannot follow a skin this slack.
  const VirtualSkin slack(stiff.rest, SkinLaw::kHencky, 170, 25);
  const auto profile =
      slack.with_volume(slack.rest_volume_mm3() * std::exp(-0.46)).value().profile(1000);
  TrueSkin::Shape wrinkled{{}, profile.back().area, profile.back().volume};
  for (const ProfilePoint& point : profile) wrinkled.points_mm.push_back({point.x, point.z});
  stiff.show(stiff.frame_at(0), 30);
  stiff.show(stiff.frame_of(wrinkled), 30);
  EXPECT_THAT(stiff.finish(), ElementsAre("wrinkles"));
  const SkinModuli& moduli = *stiff.results.back().moduli;
  EXPECT_GT(moduli.wrinkling.value().profile.back().area,
            moduli.extremes.at(0).profile.back().area);

  SkinBench dented(50, 20);
  dented.show(dented.frame_at(0), 30);
  SkinFrame frame = dented.frame_at(-0.08);
  for (int i = 0; i < kOutlinePlaces; ++i) frame.outline[i].x += 0.1 * std::sin(i);
  dented.show(frame, 30);
  EXPECT_THAT(dented.finish(), Contains("poor fit"));
}

TEST(SkinWatch, ADropAtRestGivesNothingAndALongRestIsStillAReference) {
  SkinBench bench(50, 20);
  bench.show(bench.frame_at(0), 2 * SkinWatch::kMostFrames);
  bench.watch.estimate();
  EXPECT_THAT(bench.results, IsEmpty());
  bench.oscillate(4);
  EXPECT_THAT(bench.finish(), IsEmpty());
  EXPECT_NEAR(*bench.results.back().reference_s, bench.results.back().start_s, 5);
  EXPECT_NEAR(bench.value(kShear), 20, 0.6);
}

}  // namespace
}  // namespace tensio::test
