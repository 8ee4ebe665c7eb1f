#include "present/adsorption_results.h"

#include <cmath>

#include <fmt/format.h>

#include "present/rounding.h"

namespace tensio {
namespace {

// Diffusion coefficients and affinities span many powers of ten.
Quantity estimated(double value, double uncertainty, const char* unit) {
  return {.value = value, .uncertainty = uncertainty, .unit = unit, .may_take_a_power = true};
}

void add_misfit(const char* label, double rms_mn_per_m, Result& result) {
  result.add(label, "misses by ", stated(rms_mn_per_m, ".2g", "mN/m"), " (rms)");
}

}  // namespace

Result result_of(const v1::Kinetics& kinetics) {
  const bool is_static = kinetics.has_mean_tension_mn_per_m();
  const double whole = kinetics.equilibrium_tension_uncertainty_mn_per_m();
  const double own = kinetics.equilibrium_tension_sd_mn_per_m();
  Result result{fmt::format("{} from {:.2f} to {:.2f} s", is_static ? "static tension" : "kinetics",
                            kinetics.start_s(), kinetics.end_s())};
  if (kinetics.has_equilibrium_tension_mn_per_m())
    result.add(is_static ? "mean" : "equilibrium",
               estimated(kinetics.equilibrium_tension_mn_per_m(), whole, "mN/m"),
               whole > own ? fmt::format(" (of which {} {:.2g})",
                                         is_static ? "random" : "from the curve", own)
                           : "");
  if (!is_static)
    result.add("last tension", stated(kinetics.last_tension_mn_per_m(), ".2f", "mN/m"),
               fmt::format(", at an age of {:.4g} s", kinetics.end_age_s()));
  if (kinetics.has_drift_sd_mn_per_m_per_min())
    result.add("drift",
               estimated(kinetics.drift_mn_per_m_per_min(), kinetics.drift_sd_mn_per_m_per_min(),
                         "mN/m a minute"),
               ", at the end");
  if (kinetics.has_induction_time_s())
    result.add("induction",
               estimated(kinetics.induction_time_s(), kinetics.induction_time_sd_s(), "s"));
  if (kinetics.has_diffusion_m2_per_s())
    result.add(
        "diffusion",
        estimated(kinetics.diffusion_m2_per_s(), kinetics.diffusion_uncertainty_m2_per_s(), "m²/s"),
        fmt::format(", for {:g} mmol/L at {:.1f} °C", kinetics.concentration_mmol_per_l(),
                    kinetics.temperature_c()));
  if (kinetics.has_saturation_adsorption_umol_per_m2())
    result.add("saturation",
               estimated(kinetics.saturation_adsorption_umol_per_m2(),
                         kinetics.saturation_adsorption_uncertainty_umol_per_m2(), "µmol/m²"));
  if (kinetics.has_rms_misfit_mn_per_m())
    add_misfit("Ward-Tordai", kinetics.rms_misfit_mn_per_m(), result);
  result.take_warnings_of(kinetics);
  return result;
}

Result result_of(const v1::Isotherm& fit) {
  Result result{fmt::format("{} isotherm of {} points, for {} ion{} at {:.1f} °C",
                            fit.model() == "frumkin" ? "Frumkin" : "Szyszkowski", fit.points_size(),
                            fit.ions(), fit.ions() == 1 ? "" : "s", fit.temperature_c())};
  if (fit.has_cmc_mmol_per_l())
    result.add("CMC", estimated(fit.cmc_mmol_per_l(), fit.cmc_uncertainty_mmol_per_l(), "mmol/L"));
  if (fit.has_tension_at_cmc_mn_per_m())
    result.add("tension there", estimated(fit.tension_at_cmc_mn_per_m(),
                                          fit.tension_at_cmc_uncertainty_mn_per_m(), "mN/m"));
  if (fit.has_adsorption_at_cmc_umol_per_m2())
    result.add("adsorbed", stated(fit.adsorption_at_cmc_umol_per_m2(), ".3g", "µmol/m²"),
               " at the CMC");
  if (fit.has_saturation_adsorption_umol_per_m2())
    result.add("saturation",
               estimated(fit.saturation_adsorption_umol_per_m2(),
                         fit.saturation_adsorption_uncertainty_umol_per_m2(), "µmol/m²"));
  if (fit.has_area_per_molecule_nm2())
    result.add(
        "area",
        estimated(fit.area_per_molecule_nm2(), fit.area_per_molecule_uncertainty_nm2(), "nm²"),
        " a molecule");
  if (fit.has_affinity_l_per_mmol())
    result.add("affinity K", estimated(fit.affinity_l_per_mmol(),
                                       fit.affinity_uncertainty_l_per_mmol(), "L/mmol"));
  if (fit.has_attraction())
    result.add("attraction", estimated(fit.attraction(), fit.attraction_uncertainty(), ""));
  result.add("solvent", estimated(fit.solvent_tension_mn_per_m(),
                                  fit.solvent_tension_uncertainty_mn_per_m(), "mN/m"));
  add_misfit("fit", fit.rms_misfit_mn_per_m(), result);
  result.take_warnings_of(fit);
  return result;
}

Result result_of(const v1::Compression& curve) {
  Result result{
      fmt::format("{}{} by {:.1f} % from {:.2f} to {:.2f} s", curve.of_a_cycle() ? "last " : "",
                  curve.strain() < 0 ? "compression" : "expansion",
                  100 * std::abs(std::expm1(curve.strain())), curve.start_s(), curve.end_s())};
  if (curve.pressure_mn_per_m_size() > 0)
    result.add("pressure", fmt::format("{:.2f} to ", curve.pressure_mn_per_m(0)),
               stated(*curve.pressure_mn_per_m().rbegin(), ".2f", "mN/m"),
               fmt::format(", under a solvent of {:.4g}", curve.solvent_tension_mn_per_m()));
  result.add("stiffest",
             estimated(curve.max_modulus_mn_per_m(), curve.max_modulus_sd_mn_per_m(), "mN/m"),
             fmt::format(", at a pressure of {:.1f}", curve.max_modulus_pressure_mn_per_m()));
  if (curve.strain() > 0) return result;
  if (curve.has_collapse_area()) {
    result.add("collapse", "at a pressure of ",
               stated(curve.collapse_pressure_mn_per_m(), ".1f", "mN/m"),
               fmt::format(" (tension {:.1f}), and an area of {:.4g}",
                           curve.collapse_tension_mn_per_m(), curve.collapse_area()));
  } else {
    result.say("collapse", "not reached");
  }
  return result;
}

std::vector<std::string> cells_of(const v1::Isotherm::Point& point, const char* absent) {
  const auto cell = [&](bool is_there, double value, double error) {
    return !is_there   ? absent
           : error > 0 ? with_error_of_any_size(value, error)
                       : fmt::format("{:.4g}", value);
  };
  const auto rough = [&](bool is_there, double value) {
    return is_there ? fmt::format("{:.3g}", value) : absent;
  };
  return {
      cell(true, point.concentration_mmol_per_l(), 0),
      cell(true, point.tension_mn_per_m(), point.tension_uncertainty_mn_per_m()),
      rough(point.has_predicted_limit_mn_per_m(), point.predicted_limit_mn_per_m()),
      cell(point.has_limit_mn_per_m(), point.limit_mn_per_m(), point.limit_uncertainty_mn_per_m()),
      rough(point.has_predicted_omega_rad_per_s(), point.predicted_omega_rad_per_s()),
      cell(point.has_omega_rad_per_s(), point.omega_rad_per_s(),
           point.omega_uncertainty_rad_per_s())};
}

}  // namespace tensio
