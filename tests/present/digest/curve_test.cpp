#include <algorithm>

#include <gtest/gtest.h>

#include "present/digest/curve.h"

namespace tensio::test {
namespace {

TEST(Curve, EveryWindowKeepsItsExtremesInFewPoints) {
  Curve curve;
  std::vector<double> values(200'000);
  for (int i = 0; i < std::ssize(values); ++i) {
    values[i] = std::sin(0.7 * i) + (i % 4999 == 4000 ? 2 + 1e-5 * i : 0) - (i == 199'000 ? 9 : 0);
    curve.add(i, values[i]);
  }
  for (const int count : {1500, 20'000, 200'000}) {
    const std::vector<Vec2> line = curve.line(200'000 - count, 200'000, 100);
    EXPECT_LE(line.size(), 202);
    EXPECT_GE(line.size(), 180);
    EXPECT_TRUE(std::ranges::is_sorted(line, {}, &Vec2::x));
    EXPECT_EQ(std::ranges::max(line, {}, &Vec2::y).y,
              *std::max_element(values.end() - count, values.end()));
    EXPECT_EQ(std::ranges::min(line, {}, &Vec2::y).x, 199'000);
  }
}

TEST(Curve, TheLineBreaksWhereNothingWasMeasured) {
  Curve curve;
  for (int i = 0; i < 100; ++i) {
    if (i < 60 || i > 80) curve.add(i, i == 20 ? NAN : 1);
  }
  std::vector<double> breaks;
  for (const Vec2 point : curve.line(0, 99, 400)) {
    if (std::isnan(point.y)) breaks.push_back(point.x);
  }
  EXPECT_EQ(breaks, (std::vector<double>{20, 59}));
}

TEST(Curve, GoingBackForgetsWhatFollowedAndNoMore) {
  Curve curve;
  for (int i = 0; i < 50'000; ++i) curve.add(i, i);
  curve.add(30'000, -1);
  const std::vector<Vec2> line = curve.line(0, 50'000, 100);
  EXPECT_EQ(line.front().y, 0);
  EXPECT_EQ(line.back().y, -1);
  EXPECT_NEAR(std::ranges::max(line, {}, &Vec2::y).y, 30'000, 20);
}

}  // namespace
}  // namespace tensio::test
