#include <utility>

#include <gtest/gtest.h>

#include "common/errors.h"
#include "materials/fluids.h"
#include "materials/needles.h"
#include "setup/settings_message.h"

namespace tensio {
namespace {

// The CRC Handbook's, which the table does not come from.
TEST(Fluids, AgreeWithAnotherHandbook) {
  const std::vector<std::tuple<std::string, double, double>> handbook = {
      {"methanol", 20, 791.4},         {"Ethanol", 20, 789.3},  {"glycerol", 20, 1261.3},
      {"ethylene-glycol", 20, 1113.5}, {"heptane", 25, 679.5},  {"octane", 25, 698.6},
      {"decane", 25, 726.6},           {"dodecane", 20, 749.5}, {"tetradecane", 25, 759.6},
      {"hexadecane", 25, 770.1},       {"toluene", 25, 862.3},  {"hexane", 20, 660.6}};
  for (const auto& [name, celsius, density] : handbook)
    EXPECT_NEAR(fluid_named(name)->density_kg_per_m3(celsius), density, 1.2) << name;
  EXPECT_EQ(fluid_names().size(), handbook.size() + 2);
}

TEST(Fluids, WatersViscosityIsThatOfIapws) {
  for (const auto& [celsius, viscosity] :
       {std::pair{10, 1.3059}, {20, 1.0016}, {50, 0.5465}, {80, 0.3541}})
    EXPECT_NEAR(fluid_named("water")->viscosity_mpa_s(celsius) / viscosity, 1, 0.005);
}

TEST(Fluids, AreRefusedWhereTheyAreNotKnown) {
  EXPECT_THROW(static_cast<void>(fluid_named("hexadecane")->density_kg_per_m3(10)), UserError);
  EXPECT_EQ(fluid_named("oil"), nullptr);
}

TEST(Needles, AreKnownByTheirGauge) {
  for (const char* name : {"18G", "18g", "G18", "18 G", "18"})
    EXPECT_NEAR(gauge_diameter_mm(name), 0.050 * 25.4, 1e-3);
  EXPECT_NEAR(gauge_diameter_mm("22G"), 0.02825 * 25.4, 1e-3);
  for (const char* name : {"1.27", "9G", "35G", "18.5G", "G", "", "1G8"})
    EXPECT_THROW(gauge_diameter_mm(name), UserError) << name;
}

TEST(NamedMaterials, BringTheirUncertaintyAndViscosity) {
  v1::Settings given;
  given.mutable_values()->insert({{"needle", "18G"},
                                  {"drop_density", "water"},
                                  {"ambient_density", "dodecane"},
                                  {"temperature_c", "25"}});
  const MeasureSettings measure = resolve(settings_of(given));
  EXPECT_NEAR(*measure.delta_rho_kg_per_m3, 997.05 - 745.0, 0.1);
  EXPECT_EQ(measure.scale_sd_share, 0.01);
  EXPECT_GT(measure.delta_rho_sd_kg_per_m3, 1);
  EXPECT_NEAR(completed(given, false).viscosity_mpa_s(), 1.38 - 0.89, 0.01);
  (*given.mutable_values())["scale_sd_percent"] = "0.2";
  EXPECT_EQ(resolve(settings_of(given)).scale_sd_share, 0.002);
}

}  // namespace
}  // namespace tensio
