// What tension against the age of a surface says. docs/adsorption.md defines each quantity.
#pragma once

#include "adsorption/isotherm_fit.h"
#include "adsorption/kinetic_curve.h"

namespace tensio {

struct KineticFacts {
  Solution solution;
  std::optional<IsothermFit> isotherm;
  std::optional<double> curvature_per_m;  // as in Diffusion
  bool age_is_known = true;
};

struct DiffusionFit {
  std::optional<Estimate> coefficient_m2_per_s;
  std::optional<Estimate> saturation_umol_per_m2;  // unless the isotherm was given
  double rms_misfit_mn_per_m = 0;
  std::vector<double> tensions_mn_per_m;  // at the curve's ages
};

struct Kinetics {
  double last_tension_mn_per_m = 0;
  Estimate drift_mn_per_m_per_min;
  std::optional<Estimate> mean_tension_mn_per_m;  // of a static run
  std::optional<Estimate> equilibrium_mn_per_m;
  std::optional<Estimate> induction_s;
  std::optional<DiffusionFit> diffusion;
  std::vector<Reading> curve;  // about a hundred means
  std::vector<Diagnostic> warnings;
};

inline constexpr std::size_t kFewestKineticReadings = 10;

// Times are ages. Nothing with too few readings.
std::optional<Kinetics> kinetics_of(Readings readings, const KineticFacts& facts);

}  // namespace tensio
