#include "materials/fluids.h"

#include <fmt/format.h>

#include "common/drop_limits.h"
#include "common/errors.h"
#include "common/text.h"
#include "model/densities.h"

namespace tensio {
namespace {

// The parabolas follow the VDI Heat Atlas's equations to 0.03 kg/m³ and 1 % of the viscosity. Those
// are within about 1 kg/m³ of the CRC Handbook.
constexpr std::array<Fluid, 14> kFluids = {{
    {"water", 0, 100, 0},
    {"air", kColdestC, kHottestC, 0},
    {"methanol", 10, 60, 1, {787.3, -0.9598, -0.00057}, {0.544, -0.01435, 0.000033}},
    {"ethanol", 10, 60, 1, {786.0, -0.8446, -0.00155}, {1.063, -0.01873, 0.000041}},
    {"glycerol", 18, 60, 1, {1258.0, -0.6384, -0.00034}, {930, -0.08367, 0.000437}},
    {"ethylene glycol", 10, 60, 1, {1110.1, -0.6971, -0.00052}, {17.25, -0.04094, 0.000188}},
    {"hexane", 10, 60, 1, {654.9, -0.9289, -0.00069}, {0.2979, -0.00861, 0.000031}},
    {"heptane", 10, 60, 1, {679.6, -0.8521, -0.00042}, {0.3924, -0.01126, 0.000026}},
    {"octane", 10, 60, 1, {698.7, -0.8094, -0.00032}, {0.5141, -0.01175, 0.000029}},
    {"decane", 10, 60, 1, {726.9, -0.7727, -0.00017}, {0.8792, -0.01384, 0.000039}},
    {"dodecane", 10, 60, 1, {745.0, -0.6886, -0.00038}, {1.375, -0.01761, 0.000068}},
    {"tetradecane", 10, 60, 1, {759.4, -0.6787, -0.00031}, {2.075, -0.01917, 0.000069}},
    {"hexadecane", 18, 60, 1, {769.4, -0.6472, -0.00030}, {2.976, -0.02038, 0.000068}},
    {"toluene", 10, 60, 1, {862.6, -0.9408, -0.00037}, {0.5524, -0.01244, 0.000040}},
}};

double change_from_25(const Fluid& fluid, const std::array<double, 3>& parabola, double celsius) {
  if (celsius < fluid.coldest_c || celsius > fluid.hottest_c)
    throw UserError("the density of {} is known from {:g} to {:g} °C; give it as a number",
                    fluid.name, fluid.coldest_c, fluid.hottest_c);
  return (celsius - 25) * (parabola[1] + (celsius - 25) * parabola[2]);
}

}  // namespace

double Fluid::density_kg_per_m3(double celsius) const {
  if (name == "air") return air_density(celsius);
  const double change = change_from_25(*this, density, celsius);
  return name == "water" ? water_density(celsius) : density[0] + change;
}

double Fluid::viscosity_mpa_s(double celsius) const {
  const double kelvin = celsius + 273.15;
  if (name == "air") return 1.458e-3 * std::pow(kelvin, 1.5) / (kelvin + 110.4);  // Sutherland
  const double change = change_from_25(*this, viscosity, celsius);
  // Vogel's equation is within 1 % of IAPWS's.
  return name == "water" ? 0.02939 * std::exp(507.88 / (kelvin - 149.3))
                         : viscosity[0] * std::exp(change);
}

std::vector<std::string_view> fluid_names() {
  std::vector<std::string_view> names;
  names.reserve(kFluids.size());
  for (const Fluid& fluid : kFluids) names.push_back(fluid.name);
  return names;
}

const Fluid* fluid_named(std::string_view name) {
  std::string plain = lower_case(trimmed(name));
  std::ranges::replace(plain, '-', ' ');
  const auto* found = std::ranges::find(kFluids, plain, &Fluid::name);
  return found != kFluids.end() ? found : nullptr;
}

}  // namespace tensio
