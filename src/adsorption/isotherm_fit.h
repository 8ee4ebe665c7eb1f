// Equilibrium tension against concentration: the isotherm under the critical micelle concentration,
// and the plateau above it.
#pragma once

#include "adsorption/isotherm.h"
#include "rheology/series/modulus.h"

namespace tensio {

struct IsothermPoint {
  double concentration_mmol_per_l = 0;
  double tension_mn_per_m = 0;
};

// Each `sd` is a standard uncertainty, from the scatter about the curve.
struct IsothermFit {
  std::string_view model;  // szyszkowski or frumkin
  Isotherm isotherm;
  Estimate solvent_tension_mn_per_m;

  // An estimate is absent where the data leave it open by more than a factor of two.
  std::optional<Estimate> saturation_umol_per_m2;
  std::optional<Estimate> affinity_l_per_mmol;
  std::optional<Estimate> attraction;
  std::optional<Estimate> cmc_mmol_per_l;
  std::optional<Estimate> tension_at_cmc_mn_per_m;
  double plateau_slope_mn_per_m = 0;  // against the logarithm of the concentration

  double rms_misfit_mn_per_m = 0;
  std::vector<Diagnostic> warnings;

  [[nodiscard]] double tension_at(double concentration_mmol_per_l) const;
};

inline constexpr std::size_t kFewestConcentrations = 5;

// Szyszkowski's fit first, unless Frumkin's is clearly better. None with too few concentrations, or
// if tension does not fall. Repeats at one concentration are averaged.
std::vector<IsothermFit> fit_isotherms(std::vector<IsothermPoint> points, const Solution& solution);

}  // namespace tensio
