#include "formats/adsorption_text.h"

#include "formats/rheology_text.h"
#include "formats/rounding.h"

namespace tensio {
namespace {

void add_estimate(std::string& text, std::string_view label, bool is_there, double value,
                  double error, std::string_view unit) {
  if (is_there)
    add_line(text, label, fmt::format("{}{}", with_error_of_any_size(value, error), unit));
}

void append_kinetics(const v1::Kinetics& kinetics, std::string& text) {
  const bool is_static = kinetics.has_mean_tension_mn_per_m();
  const double whole = kinetics.equilibrium_tension_uncertainty_mn_per_m();
  const double own = kinetics.equilibrium_tension_sd_mn_per_m();
  text += fmt::format("\n{} from {:.2f} to {:.2f} s\n", is_static ? "static tension" : "kinetics",
                      kinetics.start_s(), kinetics.end_s());
  add_estimate(
      text, is_static ? "mean" : "equilibrium", kinetics.has_equilibrium_tension_mn_per_m(),
      kinetics.equilibrium_tension_mn_per_m(), whole,
      whole > own
          ? fmt::format(" mN/m (of which {} {:.2g})", is_static ? "random" : "from the curve", own)
          : " mN/m");
  if (!is_static)
    add_line(text, "last tension",
             fmt::format("{:.2f} mN/m, at an age of {:.4g} s", kinetics.last_tension_mn_per_m(),
                         kinetics.end_age_s()));
  add_estimate(text, "drift", kinetics.has_drift_sd_mn_per_m_per_min(),
               kinetics.drift_mn_per_m_per_min(), kinetics.drift_sd_mn_per_m_per_min(),
               " mN/m a minute, at the end");
  add_estimate(text, "induction", kinetics.has_induction_time_s(), kinetics.induction_time_s(),
               kinetics.induction_time_sd_s(), " s");
  add_estimate(text, "diffusion", kinetics.has_diffusion_m2_per_s(), kinetics.diffusion_m2_per_s(),
               kinetics.diffusion_uncertainty_m2_per_s(),
               fmt::format(" m²/s, for {:g} mmol/L at {:.1f} °C",
                           kinetics.concentration_mmol_per_l(), kinetics.temperature_c()));
  add_estimate(text, "saturation", kinetics.has_saturation_adsorption_umol_per_m2(),
               kinetics.saturation_adsorption_umol_per_m2(),
               kinetics.saturation_adsorption_uncertainty_umol_per_m2(), " µmol/m²");
  if (kinetics.has_rms_misfit_mn_per_m())
    add_line(text, "Ward-Tordai",
             fmt::format("misses by {:.2g} mN/m (rms)", kinetics.rms_misfit_mn_per_m()));
  for (const std::string& warning : kinetics.warnings()) add_line(text, "warning", warning);
}

void append_isotherm(const v1::Isotherm& fit, bool points, std::string& text) {
  text += fmt::format("\n{} isotherm of {} points, for {} ion{} at {:.1f} °C\n",
                      fit.model() == "frumkin" ? "Frumkin" : "Szyszkowski", fit.points_size(),
                      fit.ions(), fit.ions() == 1 ? "" : "s", fit.temperature_c());
  add_estimate(text, "CMC", fit.has_cmc_mmol_per_l(), fit.cmc_mmol_per_l(),
               fit.cmc_uncertainty_mmol_per_l(), " mmol/L");
  add_estimate(text, "tension there", fit.has_tension_at_cmc_mn_per_m(),
               fit.tension_at_cmc_mn_per_m(), fit.tension_at_cmc_uncertainty_mn_per_m(), " mN/m");
  if (fit.has_adsorption_at_cmc_umol_per_m2())
    add_line(text, "adsorbed",
             fmt::format("{:.3g} µmol/m² at the CMC", fit.adsorption_at_cmc_umol_per_m2()));
  add_estimate(text, "saturation", fit.has_saturation_adsorption_umol_per_m2(),
               fit.saturation_adsorption_umol_per_m2(),
               fit.saturation_adsorption_uncertainty_umol_per_m2(), " µmol/m²");
  add_estimate(text, "area", fit.has_area_per_molecule_nm2(), fit.area_per_molecule_nm2(),
               fit.area_per_molecule_uncertainty_nm2(), " nm² a molecule");
  add_estimate(text, "affinity K", fit.has_affinity_l_per_mmol(), fit.affinity_l_per_mmol(),
               fit.affinity_uncertainty_l_per_mmol(), " L/mmol");
  add_estimate(text, "attraction", fit.has_attraction(), fit.attraction(),
               fit.attraction_uncertainty(), "");
  add_estimate(text, "solvent", true, fit.solvent_tension_mn_per_m(),
               fit.solvent_tension_uncertainty_mn_per_m(), " mN/m");
  add_line(text, "fit", fmt::format("misses by {:.2g} mN/m (rms)", fit.rms_misfit_mn_per_m()));
  for (const std::string& warning : fit.warnings()) add_line(text, "warning", warning);
  if (!points) return;
  constexpr const char* kRow = "{:>13}{:>17}{:>14}{:>16}{:>19}{:>20}\n";
  text += fmt::format("\npredictions for a diffusion coefficient of {:g} m²/s\n",
                      fit.diffusion_m2_per_s());
  text += fmt::format(kRow, "concentration", "tension", "predicted E0", "measured",
                      "predicted omega_D", "measured");
  text += fmt::format(kRow, "mmol/L", "mN/m", "mN/m", "mN/m", "rad/s", "rad/s");
  for (const v1::Isotherm::Point& point : fit.points()) {
    const std::vector<std::string> cells = cells_of(point);
    text += fmt::format(kRow, cells[0], cells[1], cells[2], cells[3], cells[4], cells[5]);
  }
}

void append_compression(const v1::Compression& curve, std::string& text) {
  text +=
      fmt::format("\n{}{} by {:.1f} % from {:.2f} to {:.2f} s\n", curve.of_a_cycle() ? "last " : "",
                  curve.strain() < 0 ? "compression" : "expansion",
                  100 * std::abs(std::expm1(curve.strain())), curve.start_s(), curve.end_s());
  if (curve.pressure_mn_per_m_size() > 0) {
    add_line(
        text, "pressure",
        fmt::format("{:.2f} to {:.2f} mN/m, under a solvent of {:.4g}", curve.pressure_mn_per_m(0),
                    *curve.pressure_mn_per_m().rbegin(), curve.solvent_tension_mn_per_m()));
  }
  add_estimate(
      text, "stiffest", true, curve.max_modulus_mn_per_m(), curve.max_modulus_sd_mn_per_m(),
      fmt::format(" mN/m, at a pressure of {:.1f}", curve.max_modulus_pressure_mn_per_m()));
  if (curve.strain() > 0) return;
  add_line(text, "collapse",
           curve.has_collapse_area()
               ? fmt::format("at a pressure of {:.1f} mN/m (tension {:.1f}), and an area of {:.4g}",
                             curve.collapse_pressure_mn_per_m(), curve.collapse_tension_mn_per_m(),
                             curve.collapse_area())
               : "not reached");
}

}  // namespace

std::vector<std::string> cells_of(const v1::Isotherm::Point& point) {
  const auto cell = [](bool is_there, double value, double error) {
    return !is_there   ? "-"
           : error > 0 ? with_error_of_any_size(value, error)
                       : fmt::format("{:.4g}", value);
  };
  const auto rough = [](bool is_there, double value) {
    return is_there ? fmt::format("{:.3g}", value) : "-";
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

bool append_adsorption(const v1::Event& event, bool points, std::string& text) {
  if (event.has_kinetics()) append_kinetics(event.kinetics(), text);
  if (event.has_isotherm()) append_isotherm(event.isotherm(), points, text);
  if (event.has_compression()) append_compression(event.compression(), text);
  return event.has_kinetics() || event.has_isotherm() || event.has_compression();
}

}  // namespace tensio
