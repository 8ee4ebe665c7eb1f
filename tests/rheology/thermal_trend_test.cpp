#include <gmock/gmock.h>

#include "common/numbers.h"
#include "rheology/series.h"
#include "rheology/trends/thermal_trend.h"

namespace tensio::test {
namespace {

using testing::ElementsAre;

ThermalTrend trend_of(const std::function<double(int)>& tension_at,
                      std::optional<double> density = 7000) {
  ThermalSeries series;
  for (int step = 0; step < 8; ++step)
    series.add(
        {300.0 + 20 * step, 100 + 0.2 * step + 1e-4 * (step % 2), tension_at(step), 1, density});
  return series.trend().value();
}

TEST(ThermalTrend, ALineHasItsSlopeAndAnythingElseAWarning) {
  const auto falling = [](int step) { return 540 - 2.0 * step + 0.01 * (step % 2); };
  EXPECT_NEAR(trend_of(falling).tension_slope_mn_per_m_k.value().value, -0.1, 1e-4);
  EXPECT_THAT(warning_names(trend_of(falling)), testing::IsEmpty());
  EXPECT_THAT(warning_names(trend_of(falling, std::nullopt)), ElementsAre("mass unknown"));
  EXPECT_THAT(warning_names(trend_of([](int step) { return 540 - square(step); })),
              ElementsAre("curved"));
  EXPECT_THAT(warning_names(trend_of([](int step) { return 540 + step % 2; })),
              ElementsAre("no clear trend"));
}

}  // namespace
}  // namespace tensio::test
