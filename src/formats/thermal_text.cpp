#include "formats/thermal_text.h"

#include <algorithm>

#include "formats/rheology_text.h"
#include "formats/rounding.h"

namespace tensio {
namespace {

std::string rounded(double value, double sd) {
  return sd > 0 ? with_error(value, sd) : fmt::format("{:.5g}", value);
}

}  // namespace

void append_thermal(const v1::Thermal& thermal, bool steps, std::string& text) {
  if (steps) {
    text +=
        "\ntemperature  frames    tension       ±     volume    density\n"
        "         °C               mN/m    mN/m        mm³      kg/m³\n";
    for (const v1::Thermal::Step& step : thermal.steps()) {
      text += fmt::format(
          "{:11.2f}{:8}{:>19}{:11.4f}{:>11}\n", step.temperature_c(), step.frames(),
          step.has_tension_mn_per_m() ? fmt::format("{:.2f}{:8.2f}", step.tension_mn_per_m(),
                                                    step.tension_uncertainty_mn_per_m())
                                      : "-       -",
          step.volume_mm3(),
          step.has_density_kg_per_m3() ? fmt::format("{:.1f}", step.density_kg_per_m3()) : "-");
    }
  }
  text += fmt::format("\nagainst temperature, at {:.1f} °C\n", thermal.reference_c());
  if (thermal.has_tension_mn_per_m()) {
    add_line(text, "tension", fmt::format("{:.5g} mN/m", thermal.tension_mn_per_m()));
    add_line(text, "dgamma/dT",
             rounded(thermal.tension_slope_mn_per_m_k(),
                     std::max(thermal.tension_slope_uncertainty_mn_per_m_k(),
                              thermal.tension_slope_sd_mn_per_m_k())) +
                 " mN/(m K)");
  }
  add_line(text, "volume", fmt::format("{:.6g} mm³", thermal.volume_mm3()));
  if (thermal.has_density_kg_per_m3())
    add_line(text, "density", fmt::format("{:.5g} kg/m³", thermal.density_kg_per_m3()));
  add_line(text, "expansion",
           rounded(1e6 * thermal.expansion_per_k(), 1e6 * thermal.expansion_sd_per_k()) +
               " ppm/K, of the volume");
  for (const std::string& warning : thermal.warnings()) add_line(text, "warning", warning);
}

}  // namespace tensio
