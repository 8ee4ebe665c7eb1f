#include "formats/rheology_text.h"

#include <utility>

#include "common/log.h"
#include "common/numbers.h"
#include "formats/adsorption_text.h"
#include "formats/rounding.h"
#include "formats/skin_text.h"

namespace tensio {
namespace {

constexpr int kMostRowsInTheTable = 1000;

constexpr std::string_view kHeading =
    "     from        to frequency  strain       |E|       ±   phase       ±        E'       E''\n"
    "        s         s        Hz       %      mN/m    mN/m       °       °      mN/m      mN/m\n";

constexpr std::string_view kCycleHeading =
    "     from        to frequency  strain       |E|       ±   phase       ±        E'       E''"
    "   least    most  to least  hysteresis\n"
    "        s         s        Hz       %      mN/m    mN/m       °       °      mN/m      mN/m"
    "    mN/m    mN/m         %       mJ/m²\n";

std::string row_of(const v1::Modulus& modulus) {
  const ModulusErrors errors = errors_of(modulus);
  const int decimals = decimals_for(errors.modulus);
  const int phase_decimals = decimals_for(errors.phase_deg);
  std::string row = fmt::format(
      "{:9.2f}{:10.2f}{:#10.4g}{:8.2f}{:10.{}f} {:7.{}f}{:>16}{:10.{}f}{:10.{}f}",
      modulus.start_s(), modulus.end_s(), modulus.frequency_hz(), 100 * modulus.strain_amplitude(),
      modulus.modulus_mn_per_m(), decimals, errors.modulus, decimals,
      modulus.has_phase_deg() ? fmt::format("{:.{}f} {:7.{}f}", modulus.phase_deg(), phase_decimals,
                                            errors.phase_deg, phase_decimals)
                              : "-       -",
      modulus.storage_mn_per_m(), decimals_for(errors.storage), modulus.loss_mn_per_m(),
      decimals_for(errors.loss));
  if (modulus.has_min_tension_mn_per_m()) {
    row += fmt::format("{:8.2f}{:8.2f}{:10.1f}{:12.3f}", modulus.min_tension_mn_per_m(),
                       modulus.max_tension_mn_per_m(), 100 * modulus.compression_to_min(),
                       modulus.hysteresis_mj_per_m2());
  }
  for (const std::string& warning : modulus.warnings())
    row += fmt::format("  [{}]", printable(short_name(warning)));
  return row + '\n';
}

std::string phase_of(const v1::Modulus& modulus) {
  return modulus.has_phase_deg()
             ? with_error(modulus.phase_deg(), errors_of(modulus).phase_deg) + "°"
             : "undefined";
}

std::string in_mn_per_m(double value, double sd) { return with_error(value, sd) + " mN/m"; }

template <typename Message>
void add_warnings(const Message& message, std::string& text) {
  for (const std::string& warning : message.warnings()) add_line(text, "warning", warning);
}

void append_burst(const v1::Modulus& modulus, std::string& text) {
  text += fmt::format("\nmodulus from {:.2f} to {:.2f} s ({:.1f} cycles)\n", modulus.start_s(),
                      modulus.end_s(), modulus.cycles());
  add_line(text, "frequency",
           with_error(modulus.frequency_hz(), modulus.frequency_sd_hz()) + " Hz");
  const ModulusErrors errors = errors_of(modulus);
  add_line(text, "|E|",
           fmt::format("{} (of which random {:.2g})",
                       in_mn_per_m(modulus.modulus_mn_per_m(), errors.modulus),
                       modulus.modulus_sd_mn_per_m()));
  add_line(text, "phase", phase_of(modulus));
  add_line(text, "E' storage", in_mn_per_m(modulus.storage_mn_per_m(), errors.storage));
  add_line(text, "E'' loss", in_mn_per_m(modulus.loss_mn_per_m(), errors.loss));
  add_line(
      text, "viscosity",
      with_error(modulus.viscosity_mn_s_per_m(), errors.loss / (2 * kPi * modulus.frequency_hz())) +
          " mN s/m");
  if (errors.is_whole) add_line(text, "budget", budget_of(modulus) + " mN/m");
  if (!modulus.largest_uncertainty().empty())
    add_line(text, "largest term", modulus.largest_uncertainty());
  if (modulus.has_blank_storage_mn_per_m())
    add_line(text, "blank",
             fmt::format("E' {:.2f} and E'' {:.2f} mN/m were taken off",
                         modulus.blank_storage_mn_per_m(), modulus.blank_loss_mn_per_m()));
  add_line(text, "mean tension", fmt::format("{:.2f} mN/m", modulus.mean_tension_mn_per_m()));
  add_line(
      text, "strain",
      with_error(100 * modulus.strain_amplitude(), 100 * modulus.strain_amplitude_sd()) + " %");
  if (modulus.has_tension_thd()) {
    add_line(text, "distortion",
             fmt::format("area {} %, tension {} %",
                         with_error(100 * modulus.area_thd(), 100 * modulus.area_thd_sd()),
                         with_error(100 * modulus.tension_thd(), 100 * modulus.tension_thd_sd())));
  }
  if (modulus.has_stiffening_extension() && modulus.has_stiffening_compression()) {
    add_line(
        text, "stiffening",
        fmt::format(
            "extension {}, compression {}",
            with_error(modulus.stiffening_extension(), modulus.stiffening_extension_sd()),
            with_error(modulus.stiffening_compression(), modulus.stiffening_compression_sd())));
  }
  add_line(
      text, "energy lost",
      with_error(modulus.energy_lost_mj_per_m2(), modulus.energy_lost_uncertainty_mj_per_m2()) +
          " mJ/m² a cycle");
  add_warnings(modulus, text);
}

void append_step(const v1::Step& step, std::string& text) {
  text += fmt::format("\nstep of {:+.2f} % at {:.2f} s, held to {:.2f} s\n", 100 * step.strain(),
                      step.start_s(), step.end_s());
  if (step.has_relaxation_time_s())
    add_line(text, "relaxes in",
             with_error(step.relaxation_time_s(), step.relaxation_time_sd_s()) + " s");
  add_line(text, "modulus",
           in_mn_per_m(step.initial_modulus_mn_per_m(), step.initial_modulus_sd_mn_per_m()) +
               " at first" +
               (step.has_final_modulus_mn_per_m()
                    ? fmt::format(", {} at last", with_error(step.final_modulus_mn_per_m(),
                                                             step.final_modulus_sd_mn_per_m()))
                    : ""));
  add_warnings(step, text);
}

void append_relaxation(const v1::Relaxation& fit, std::string& text) {
  const bool diffusion = fit.model() == "lucassen";
  text += fmt::format("\n{} model of {} bursts\n", model_name(fit), fit.bursts());
  // Older files have the random errors alone.
  const double time_error_s = std::max(fit.time_uncertainty_s(), fit.time_sd_s());
  add_line(text, "limit E0",
           in_mn_per_m(fit.limit_mn_per_m(),
                       std::max(fit.limit_uncertainty_mn_per_m(), fit.limit_sd_mn_per_m())));
  if (diffusion) {
    add_line(text, "omega_D",
             with_error(1 / fit.time_s(), time_error_s / (fit.time_s() * fit.time_s())) + " rad/s");
  } else {
    add_line(text, "relaxes in", with_error(fit.time_s(), time_error_s) + " s");
  }
  if (fit.has_equilibrium_mn_per_m())
    add_line(
        text, "equilibrium",
        in_mn_per_m(fit.equilibrium_mn_per_m(), std::max(fit.equilibrium_uncertainty_mn_per_m(),
                                                         fit.equilibrium_sd_mn_per_m())));
  add_line(text, "fit",
           fmt::format("misses by {:.2g} % (rms), reduced chi-square {:.3g}",
                       100 * fit.rms_misfit(), fit.reduced_chi_square()));
  add_warnings(fit, text);
}

void append_linear_range(const v1::LinearRange& range, std::string& text) {
  text += fmt::format("\namplitude sweep of {} bursts at {:.4g} Hz\n", range.bursts(),
                      range.frequency_hz());
  add_line(text, "linear",
           fmt::format("{:.2f} mN/m, up to a strain of {:.2f} %", range.modulus_mn_per_m(),
                       100 * range.linear_to_strain()));
  add_line(text, "non-linear",
           range.has_non_linear_from_strain()
               ? fmt::format("from {:.2f} %", 100 * range.non_linear_from_strain())
               : "not reached");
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

bool RheologyText::append(const v1::Event& event, std::string& text) {
  if (event.has_cycle()) {
    if (!with_cycles_) return false;
    if (!std::exchange(in_cycles_, true)) text.append("\ncycles\n").append(kCycleHeading);
    text += row_of(event.cycle());
    return true;
  }
  const v1::Modulus& modulus = event.modulus();
  if (modulus.provisional()) {
    text += fmt::format("  so far: |E| {}, phase {}, {:.4g} Hz\n",
                        in_mn_per_m(modulus.modulus_mn_per_m(), errors_of(modulus).modulus),
                        phase_of(modulus), modulus.frequency_hz());
    return false;
  }
  if (event.kinetics().provisional()) {
    const v1::Kinetics& kinetics = event.kinetics();
    if (kinetics.has_equilibrium_tension_mn_per_m())
      text += fmt::format("  so far: equilibrium {}\n",
                          in_mn_per_m(kinetics.equilibrium_tension_mn_per_m(),
                                      kinetics.equilibrium_tension_uncertainty_mn_per_m()));
    return false;
  }
  if (event.has_skin()) append_skin(event.skin(), text);
  if (event.skin().provisional()) return false;
  in_cycles_ = false;
  if (append_adsorption(event, event.has_isotherm() && !std::exchange(has_shown_points_, true),
                        text))
    return true;
  if (event.has_modulus()) {
    append_burst(modulus, text);
    burst_rows_ += row_of(modulus);
    ++bursts_;
  }
  if (event.has_relaxation() || event.has_linear_range() || bursts_ == kMostRowsInTheTable)
    append_burst_table(text);
  if (event.has_step()) append_step(event.step(), text);
  if (event.has_relaxation()) append_relaxation(event.relaxation(), text);
  if (event.has_linear_range()) append_linear_range(event.linear_range(), text);
  return true;
}

void RheologyText::append_burst_table(std::string& text) {
  if (std::exchange(bursts_, 0) > 1) text.append("\nbursts\n").append(kHeading).append(burst_rows_);
  burst_rows_.clear();
}

}  // namespace tensio
