#include "adsorption/isotherm.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

double coverage_of(double filling) { return -std::expm1(-filling); }

}  // namespace

double Isotherm::concentration_mmol_per_l(double filling) const {
  return std::expm1(filling) * std::exp(-2 * attraction * coverage_of(filling)) /
         affinity_l_per_mmol;
}

double Isotherm::filling_at(double concentration) const {
  const double langmuir = std::log1p(affinity_l_per_mmol * concentration);
  if (attraction == 0 || !(concentration > 0)) return langmuir;
  const double full = std::log1p(affinity_l_per_mmol * concentration * std::exp(2 * attraction));
  return root_of(
      [&](double filling) { return std::log(concentration_mmol_per_l(filling) / concentration); },
      std::min(langmuir, full), std::max(langmuir, full));
}

double Isotherm::adsorption_umol_per_m2(double filling) const {
  return saturation_umol_per_m2 * coverage_of(filling);
}

double Isotherm::pressure_mn_per_m(double filling) const {
  return pressure_per_adsorption * saturation_umol_per_m2 *
         (filling - attraction * square(coverage_of(filling)));
}

double Isotherm::limit_modulus_mn_per_m(double filling) const {
  return pressure_per_adsorption * saturation_umol_per_m2 *
         (std::expm1(filling) - 2 * attraction * square(coverage_of(filling)));
}

double Isotherm::diffusion_rad_per_s(double filling, double diffusion_m2_per_s) const {
  const double coverage = coverage_of(filling);
  const double per_m = std::exp(2 * filling - 2 * attraction * coverage) *
                       (1 - 2 * attraction * coverage * (1 - coverage)) /
                       (affinity_l_per_mmol * 1e-6 * saturation_umol_per_m2);
  return diffusion_m2_per_s / 2 * square(per_m);
}

}  // namespace tensio
