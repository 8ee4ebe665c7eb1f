#include "rheometer/isotherm_event.h"

#include "rheometer/result_events.h"

namespace tensio {
namespace {

// The area of a molecule, in nm², at 1 µmol/m².
constexpr double kAreaAtUnitAdsorption = 1.66053907;
constexpr int kFitPoints = 120;

}  // namespace

void fill(const IsothermFit& fit, const Solution& solution, v1::Isotherm& out) {
  using I = v1::Isotherm;
  const auto set_both = estimate_setter_of(out);
  out.mutable_model()->assign(fit.model);
  out.set_ions(solution.ions);
  out.set_temperature_c(solution.celsius);
  out.set_rms_misfit_mn_per_m(fit.rms_misfit_mn_per_m);
  set_both(&I::set_cmc_mmol_per_l, &I::set_cmc_uncertainty_mmol_per_l, fit.cmc_mmol_per_l);
  set_both(&I::set_tension_at_cmc_mn_per_m, &I::set_tension_at_cmc_uncertainty_mn_per_m,
           fit.tension_at_cmc_mn_per_m);
  set_both(&I::set_saturation_adsorption_umol_per_m2,
           &I::set_saturation_adsorption_uncertainty_umol_per_m2, fit.saturation_umol_per_m2);
  set_both(&I::set_affinity_l_per_mmol, &I::set_affinity_uncertainty_l_per_mmol,
           fit.affinity_l_per_mmol);
  set_both(&I::set_attraction, &I::set_attraction_uncertainty, fit.attraction);
  set_both(&I::set_solvent_tension_mn_per_m, &I::set_solvent_tension_uncertainty_mn_per_m,
           fit.solvent_tension_mn_per_m);
  if (const std::optional<Estimate>& saturation = fit.saturation_umol_per_m2) {
    out.set_area_per_molecule_nm2(kAreaAtUnitAdsorption / saturation->value);
    out.set_area_per_molecule_uncertainty_nm2(out.area_per_molecule_nm2() * saturation->sd /
                                              saturation->value);
  }
  const Isotherm& isotherm = fit.isotherm;
  const double cmc = fit.cmc_mmol_per_l ? fit.cmc_mmol_per_l->value : INFINITY;
  if (fit.cmc_mmol_per_l)
    out.set_adsorption_at_cmc_umol_per_m2(
        isotherm.adsorption_umol_per_m2(isotherm.filling_at(cmc)));
  add_warnings(fit.warnings, out);

  double least = INFINITY, most = 0;
  for (I::Point& point : *out.mutable_points()) {
    const double concentration = point.concentration_mmol_per_l();
    if (concentration == 0) continue;
    least = std::min(least, concentration);
    most = std::max(most, concentration);
    if (concentration > cmc || !fit.saturation_umol_per_m2) continue;
    const double filling = isotherm.filling_at(concentration);
    point.set_predicted_limit_mn_per_m(isotherm.limit_modulus_mn_per_m(filling));
    point.set_predicted_omega_rad_per_s(
        isotherm.diffusion_rad_per_s(filling, out.diffusion_m2_per_s()));
  }
  std::vector<double> concentrations(kFitPoints);
  for (int i = 0; i < kFitPoints; ++i)
    concentrations[i] = least * std::pow(most / least, i / (kFitPoints - 1.0));
  if (cmc < most) concentrations.insert(std::ranges::lower_bound(concentrations, cmc), cmc);
  for (const double concentration : concentrations) {
    out.add_fit_concentration_mmol_per_l(concentration);
    out.add_fit_tension_mn_per_m(fit.tension_at(concentration));
  }
}

}  // namespace tensio
