#include "present/terminal/rheology_text.h"

#include <utility>

#include "common/log.h"
#include "common/numbers.h"
#include "model/diagnostics.h"
#include "present/adsorption_results.h"
#include "present/event_result.h"
#include "present/rounding.h"
#include "present/skin_result.h"
#include "present/terminal/layout.h"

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

void append_predictions(const v1::Isotherm& fit, std::string& text) {
  constexpr const char* kRow = "{:>13}{:>17}{:>14}{:>16}{:>19}{:>20}\n";
  text += fmt::format("\npredictions for a diffusion coefficient of {:g} m²/s\n",
                      fit.diffusion_m2_per_s());
  text += fmt::format(kRow, "concentration", "tension", "predicted E0", "measured",
                      "predicted omega_D", "measured");
  text += fmt::format(kRow, "mmol/L", "mN/m", "mN/m", "mN/m", "rad/s", "rad/s");
  for (const v1::Isotherm::Point& point : fit.points()) {
    const std::vector<std::string> cells = cells_of(point, "-");
    text += fmt::format(kRow, cells[0], cells[1], cells[2], cells[3], cells[4], cells[5]);
  }
}

void append_temperature_steps(const v1::Thermal& thermal, std::string& text) {
  text +=
      "\ntemperature  frames    tension       ±     volume    density\n"
      "         °C               mN/m    mN/m        mm³      kg/m³\n";
  for (const v1::Thermal::Step& step : thermal.steps()) {
    text += fmt::format(
        "{:11.2f}{:8}{:>19}{:11.4f}{:>11}\n", step.temperature_c(), step.frames(),
        step.has_tension_mn_per_m() ? fmt::format("{:.2f}{:8.2f}", step.tension_mn_per_m(),
                                                  step.tension_uncertainty_mn_per_m())
                                    : "-       -",
        step.volume_mm3(),
        step.has_density_kg_per_m3() ? fmt::format("{:.1f}", step.density_kg_per_m3()) : "-");
  }
}

}  // namespace

bool RheologyText::append(const v1::Event& event, std::string& text) {
  if (event.has_cycle()) {
    if (!with_cycles_) return false;
    if (!std::exchange(in_cycles_, true)) text.append("\ncycles\n").append(kCycleHeading);
    text += row_of(event.cycle());
    return true;
  }
  const v1::Modulus& modulus = event.modulus();
  if (modulus.provisional()) {
    text += fmt::format("  so far: |E| {} mN/m, phase {}, {:.4g} Hz\n",
                        with_error(modulus.modulus_mn_per_m(), errors_of(modulus).modulus),
                        phase_of(modulus), modulus.frequency_hz());
    return false;
  }
  if (event.kinetics().provisional()) {
    const v1::Kinetics& kinetics = event.kinetics();
    if (kinetics.has_equilibrium_tension_mn_per_m())
      text += fmt::format("  so far: equilibrium {} mN/m\n",
                          with_error(kinetics.equilibrium_tension_mn_per_m(),
                                     kinetics.equilibrium_tension_uncertainty_mn_per_m()));
    return false;
  }
  if (const v1::Skin& skin = event.skin(); skin.provisional()) {
    text += fmt::format(
        "  so far: K {}, G {} mN/m\n",
        with_error(skin.dilational_modulus_mn_per_m(),
                   skin.dilational_modulus_uncertainty_mn_per_m()),
        with_error(skin.shear_modulus_mn_per_m(), skin.shear_modulus_uncertainty_mn_per_m()));
    return false;
  }
  in_cycles_ = false;
  if (event.has_relaxation() || event.has_linear_range()) append_burst_table(text);
  if (event.has_thermal()) append_temperature_steps(event.thermal(), text);
  if (const std::optional<Result> result = result_of(event))
    append_paragraph(*result, text += '\n');
  if (event.has_isotherm() && !std::exchange(has_shown_points_, true))
    append_predictions(event.isotherm(), text);
  if (event.has_modulus()) burst_rows_ += row_of(modulus);
  if (event.has_modulus() && ++bursts_ == kMostRowsInTheTable) append_burst_table(text);
  return true;
}

void RheologyText::append_burst_table(std::string& text) {
  if (std::exchange(bursts_, 0) > 1) text.append("\nbursts\n").append(kHeading).append(burst_rows_);
  burst_rows_.clear();
}

}  // namespace tensio
