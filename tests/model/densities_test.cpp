#include "model/densities.h"

#include <gtest/gtest.h>

namespace tensio {
namespace {

TEST(Densities, MatchTheTables) {
  EXPECT_NEAR(water_density(4), 999.972, 0.005);
  EXPECT_NEAR(water_density(25), 997.045, 0.005);
  EXPECT_NEAR(water_density(80), 971.79, 0.02);
  EXPECT_NEAR(air_density(15), 1.225, 0.001);  // the standard atmosphere
}

}  // namespace
}  // namespace tensio
