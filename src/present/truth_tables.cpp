#include "present/truth_tables.h"

#include <cmath>
#include <complex>

#include <fmt/format.h>

#include "present/rounding.h"

namespace tensio {

TextTable beside_the_truth(const std::vector<v1::Modulus>& bursts, const RigSettings& truth) {
  TextTable table{"Moduli beside the truth",
                  {"frequency", "area THD", "modulus, mN/m", "true", "phase, °", "true"}};
  for (const v1::Modulus& burst : bursts) {
    // The film answers to ln(area), whose fundamental is this much larger than the area's.
    const std::complex<double> modulus = truth.modulus_at(burst.frequency_hz()) * 2.0 /
                                         (1 + std::sqrt(1 - square(burst.strain_amplitude())));
    table.rows.push_back({fmt::format("{:.3g} Hz", burst.frequency_hz()),
                          fmt::format("{:.2f} %", 100 * burst.area_thd()),
                          with_error(burst.modulus_mn_per_m(), errors_of(burst).modulus),
                          fmt::format("{:.3f}", std::abs(modulus)),
                          burst.has_phase_deg()
                              ? with_error(burst.phase_deg(), errors_of(burst).phase_deg)
                              : kAbsent,
                          fmt::format("{:.2f}", to_degrees(std::arg(modulus)))});
  }
  return table;
}

TextTable beside_the_truth(const v1::Thermal& thermal, const RigSettings& truth) {
  TextTable table{"The slope beside the truth", {"dgamma/dT, mN/(m K)", "true"}};
  if (thermal.has_tension_slope_uncertainty_mn_per_m_k())
    table.rows.push_back({with_error(thermal.tension_slope_mn_per_m_k(),
                                     thermal.tension_slope_uncertainty_mn_per_m_k()),
                          fmt::format("{:g}", truth.tension_slope_mn_per_m_k)});
  return table;
}

}  // namespace tensio
