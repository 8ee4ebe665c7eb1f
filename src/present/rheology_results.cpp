#include "present/rheology_results.h"

#include <algorithm>

#include <fmt/format.h>

#include "common/numbers.h"
#include "present/rounding.h"

namespace tensio {
namespace {

void add_non_linearity(const v1::Modulus& modulus, Result& result) {
  if (modulus.has_tension_thd())
    result.add("distortion",
               "area " + with_error(100 * modulus.area_thd(), 100 * modulus.area_thd_sd()) +
                   " %, tension ",
               measured(100 * modulus.tension_thd(), 100 * modulus.tension_thd_sd(), "%"));
  if (modulus.has_stiffening_extension() && modulus.has_stiffening_compression())
    result.add("stiffening", "extension ",
               measured(modulus.stiffening_extension(), modulus.stiffening_extension_sd()),
               ", compression " + with_error(modulus.stiffening_compression(),
                                             modulus.stiffening_compression_sd()));
}

// A line through two points has no error.
Quantity slope(double value, double sd, const char* unit) {
  return sd > 0 ? measured(value, sd, unit) : stated(value, ".5g", unit);
}

}  // namespace

ModulusErrors errors_of(const v1::Modulus& modulus) {
  return {std::max(modulus.modulus_uncertainty_mn_per_m(), modulus.modulus_sd_mn_per_m()),
          std::max(modulus.phase_uncertainty_deg(), modulus.phase_sd_deg()),
          std::max(modulus.storage_uncertainty_mn_per_m(), modulus.storage_sd_mn_per_m()),
          std::max(modulus.loss_uncertainty_mn_per_m(), modulus.loss_sd_mn_per_m()),
          modulus.budget_size() > 1};
}

std::string budget_of(const v1::Modulus& modulus) {
  constexpr int kMostTerms = 5;
  std::string text;
  for (int i = 0; i < std::min(modulus.budget_size(), kMostTerms); ++i) {
    const v1::Modulus::BudgetTerm& term = modulus.budget(i);
    text +=
        fmt::format("{}{} {:.2g}", i > 0 ? ", " : "", term.source(),
                    std::max(std::abs(term.storage_mn_per_m()), std::abs(term.loss_mn_per_m())));
  }
  return text;
}

std::string model_name(const v1::Relaxation& fit) {
  return fit.model() == "lucassen"  ? "Lucassen-van den Tempel"
         : fit.model() == "maxwell" ? "Maxwell"
                                    : "Standard solid";
}

std::string phase_of(const v1::Modulus& modulus) {
  return modulus.has_phase_deg()
             ? with_error(modulus.phase_deg(), errors_of(modulus).phase_deg) + "°"
             : "undefined";
}

Result result_of(const v1::Modulus& modulus) {
  Result result{fmt::format("modulus from {:.2f} to {:.2f} s ({:.1f} cycles)", modulus.start_s(),
                            modulus.end_s(), modulus.cycles())};
  const ModulusErrors errors = errors_of(modulus);
  result.add("frequency", measured(modulus.frequency_hz(), modulus.frequency_sd_hz(), "Hz"));
  result.add("|E|", measured(modulus.modulus_mn_per_m(), errors.modulus, "mN/m"),
             of_which_random(modulus.modulus_sd_mn_per_m()));
  if (modulus.has_phase_deg()) {
    result.add("phase", measured(modulus.phase_deg(), errors.phase_deg, "°"));
  } else {
    result.say("phase", phase_of(modulus));
  }
  result.add("E' storage", measured(modulus.storage_mn_per_m(), errors.storage, "mN/m"));
  result.add("E'' loss", measured(modulus.loss_mn_per_m(), errors.loss, "mN/m"));
  result.add("viscosity", measured(modulus.viscosity_mn_s_per_m(),
                                   errors.loss / (2 * kPi * modulus.frequency_hz()), "mN s/m"));
  if (errors.is_whole) result.say("budget", budget_of(modulus) + " mN/m");
  if (!modulus.largest_uncertainty().empty())
    result.say("largest term", modulus.largest_uncertainty());
  if (modulus.has_blank_storage_mn_per_m())
    result.say("blank",
               fmt::format("E' {:.2f} and E'' {:.2f} mN/m were taken off",
                           modulus.blank_storage_mn_per_m(), modulus.blank_loss_mn_per_m()));
  result.add("mean tension", stated(modulus.mean_tension_mn_per_m(), ".2f", "mN/m"));
  result.add("strain",
             measured(100 * modulus.strain_amplitude(), 100 * modulus.strain_amplitude_sd(), "%"));
  add_non_linearity(modulus, result);
  result.add("energy lost",
             measured(modulus.energy_lost_mj_per_m2(), modulus.energy_lost_uncertainty_mj_per_m2(),
                      "mJ/m²"),
             " a cycle");
  result.take_warnings_of(modulus);
  return result;
}

Result result_of(const v1::Step& step) {
  Result result{fmt::format("step of {:+.2f} % at {:.2f} s, held to {:.2f} s", 100 * step.strain(),
                            step.start_s(), step.end_s())};
  if (step.has_relaxation_time_s())
    result.add("relaxes in", measured(step.relaxation_time_s(), step.relaxation_time_sd_s(), "s"));
  Entry& modulus = result.add(
      "modulus",
      measured(step.initial_modulus_mn_per_m(), step.initial_modulus_sd_mn_per_m(), "mN/m"),
      " at first");
  if (step.has_final_modulus_mn_per_m())
    modulus.after += fmt::format(", {} at last", with_error(step.final_modulus_mn_per_m(),
                                                            step.final_modulus_sd_mn_per_m()));
  result.take_warnings_of(step);
  return result;
}

Result result_of(const v1::Relaxation& fit) {
  Result result{fmt::format("{} model of {} bursts", model_name(fit), fit.bursts())};
  // Older files have the random errors alone.
  const double time_error_s = std::max(fit.time_uncertainty_s(), fit.time_sd_s());
  const double limit_error = std::max(fit.limit_uncertainty_mn_per_m(), fit.limit_sd_mn_per_m());
  result.add("limit E₀", measured(fit.limit_mn_per_m(), limit_error, "mN/m")).ascii_label =
      "limit E0";
  if (fit.model() == "lucassen") {
    result.add("ωᴅ", measured(1 / fit.time_s(), time_error_s / square(fit.time_s()), "rad/s"))
        .ascii_label = "omega_D";
  } else {
    result.add("relaxes in", measured(fit.time_s(), time_error_s, "s"));
  }
  if (fit.has_equilibrium_mn_per_m())
    result.add("equilibrium", measured(fit.equilibrium_mn_per_m(),
                                       std::max(fit.equilibrium_uncertainty_mn_per_m(),
                                                fit.equilibrium_sd_mn_per_m()),
                                       "mN/m"));
  result.add("fit", "misses by ", stated(100 * fit.rms_misfit(), ".2g", "%"),
             fmt::format(" (rms), reduced chi-square {:.3g}", fit.reduced_chi_square()));
  result.take_warnings_of(fit);
  return result;
}

Result result_of(const v1::LinearRange& range) {
  Result result{fmt::format("amplitude sweep of {} bursts at {:.4g} Hz", range.bursts(),
                            range.frequency_hz())};
  result.add("linear", stated(range.modulus_mn_per_m(), ".2f", "mN/m"),
             fmt::format(", up to a strain of {:.2f} %", 100 * range.linear_to_strain()));
  if (range.has_non_linear_from_strain()) {
    result.add("non-linear", "from ", stated(100 * range.non_linear_from_strain(), ".2f", "%"));
  } else {
    result.say("non-linear", "not reached");
  }
  return result;
}

Result result_of(const v1::Thermal& thermal) {
  Result result{fmt::format("against temperature, at {:.1f} °C", thermal.reference_c())};
  if (thermal.has_tension_mn_per_m()) {
    result.add("tension", stated(thermal.tension_mn_per_m(), ".5g", "mN/m"));
    result.add("dgamma/dT", slope(thermal.tension_slope_mn_per_m_k(),
                                  std::max(thermal.tension_slope_uncertainty_mn_per_m_k(),
                                           thermal.tension_slope_sd_mn_per_m_k()),
                                  "mN/(m K)"));
  }
  result.add("volume", stated(thermal.volume_mm3(), ".6g", "mm³"));
  if (thermal.has_density_kg_per_m3())
    result.add("density", stated(thermal.density_kg_per_m3(), ".5g", "kg/m³"));
  result.add("expansion",
             slope(1e6 * thermal.expansion_per_k(), 1e6 * thermal.expansion_sd_per_k(), "ppm/K"),
             ", of the volume");
  result.take_warnings_of(thermal);
  return result;
}

}  // namespace tensio
