// Common fluids by name, at atmospheric pressure. docs/measuring.md gives the sources.
#pragma once

#include <array>
#include <string_view>
#include <vector>

namespace tensio {

struct Fluid {
  std::string_view name;
  double coldest_c;
  double hottest_c;
  double density_sd_kg_per_m3;
  // Parabolas about 25 °C: the value there, its slope and its bend. The viscosity's last two are of
  // its logarithm. Water and air have formulas of their own.
  std::array<double, 3> density{};
  std::array<double, 3> viscosity{};

  // These methods throw UserError outside the fluid's temperatures.
  [[nodiscard]] double density_kg_per_m3(double celsius) const;
  [[nodiscard]] double viscosity_mpa_s(double celsius) const;
};

std::vector<std::string_view> fluid_names();

// The fluid of that name, or null. Case is ignored, and two words may have a space or a dash
// between them.
const Fluid* fluid_named(std::string_view name);

}  // namespace tensio
