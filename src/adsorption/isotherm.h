// Frumkin's isotherm and equation of state. With no attraction they are Langmuir's and
// Szyszkowski's. A concentration in mmol/L is one in mol/m³.
#pragma once

#include <optional>

namespace tensio {

// The facts that are known of the liquid.
struct Solution {
  std::optional<double> concentration_mmol_per_l;
  std::optional<double> solvent_tension_mn_per_m;
  int ions = 1;  // 2 for an ionic surfactant without salt
  double celsius = 25;

  // n R T, as the mN/m that 1 µmol/m² of an ideal film gives.
  [[nodiscard]] double pressure_per_adsorption() const {
    return ions * 8.314462618e-3 * (celsius + 273.15);
  }
};

// Past an attraction of 2 the film condenses, which this does not describe.
inline constexpr double kMostAttraction = 1.95;

// An isotherm's states are told by their filling, -ln(1 - coverage), which has no upper bound.
struct Isotherm {
  double saturation_umol_per_m2 = 3;
  double affinity_l_per_mmol = 1;
  double attraction = 0;
  double pressure_per_adsorption = 0;

  [[nodiscard]] double filling_at(double concentration_mmol_per_l) const;
  [[nodiscard]] double concentration_mmol_per_l(double filling) const;
  [[nodiscard]] double adsorption_umol_per_m2(double filling) const;
  [[nodiscard]] double pressure_mn_per_m(double filling) const;

  // The limiting elasticity of Lucassen and van den Tempel's model.
  [[nodiscard]] double limit_modulus_mn_per_m(double filling) const;
  [[nodiscard]] double diffusion_rad_per_s(double filling, double diffusion_m2_per_s) const;
};

// The place where a rising function passes through 0, between bounds that enclose it.
template <typename Rising>
double root_of(const Rising& rising, double low, double high) {
  constexpr int kMostRounds = 100;
  double at_low = rising(low), at_high = rising(high);
  int kept = 0;
  // This is the method of false position, with the Illinois rule for an end that stays.
  for (int round = 0; round < kMostRounds && at_low < 0 && at_high > 0 &&
                      high - low > 1e-13 * (high > -low ? high : -low);
       ++round) {
    const double middle = (low * at_high - high * at_low) / (at_high - at_low);
    const double value = rising(middle);
    const int side = value > 0 ? 1 : -1;
    (side > 0 ? high : low) = middle;
    (side > 0 ? at_high : at_low) = value;
    if (kept == side) (side > 0 ? at_low : at_high) /= 2;
    kept = side;
  }
  return -at_low < at_high ? low : high;
}

}  // namespace tensio
