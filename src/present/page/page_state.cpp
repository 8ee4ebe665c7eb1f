#include "present/page/page_state.h"

#include "common/clocks.h"
#include "common/text.h"
#include "present/rheology_results.h"
#include "present/rounding.h"
#include "present/service_lines.h"
#include "present/views/conditions.h"
#include "present/views/json.h"
#include "present/views/plots.h"
#include "present/views/run_tables.h"

namespace tensio {
namespace {

constexpr int kBins = 400;
constexpr int kWholeRunBins = 600;

// A warning that comes and goes is held for this long, so that it can be read.
constexpr double kHoldS = 2;

Json readout(bool present, double value, double error, const std::string& note) {
  if (!present) return nullptr;
  const Quantity quantity = measured(value, error);
  return {{"value", quantity.value_text()}, {"error", quantity.uncertainty_text()}, {"note", note}};
}

Json readouts(const v1::Sample& sample, const v1::Modulus& modulus, const v1::Skin& skin) {
  const auto loss = [&](const char* name, double value, double uncertainty) {
    return skin.has_frequency_hz()
               ? fmt::format("{} {} at {:.3g} Hz", name, with_error(value, uncertainty),
                             skin.frequency_hz())
               : fmt::format("Poisson ratio {:.2f}", skin.poisson_ratio());
  };
  const std::string basis =
      fmt::format("{:.3g} Hz, {}; {}", modulus.frequency_hz(),
                  modulus.provisional() ? "so far" : fmt::format("until {:.0f} s", modulus.end_s()),
                  errors_of(modulus).is_whole
                      ? fmt::format("± mostly {}", short_name(modulus.largest_uncertainty()))
                      : "random error");
  return {
      {"tension", readout(sample.has_tension_mn_per_m(), sample.tension_mn_per_m(),
                          sample.tension_uncertainty_mn_per_m(),
                          fmt::format("of which random {:.2g}", sample.tension_sd_mn_per_m()))},
      {"area", readout(sample.has_area_mm2(), sample.area_mm2(), sample.area_uncertainty_mm2(),
                       fmt::format("{}, Bond {:.3g}", sample.geometry(), sample.bond()))},
      {"volume",
       readout(sample.has_volume_mm3(), sample.volume_mm3(), sample.volume_uncertainty_mm3(),
               sample.has_worthington()
                   ? fmt::format("Worthington {:.2f}", sample.worthington())
                   : fmt::format("base {:.3g} mm wide", sample.base_diameter_mm()))},
      {"angle", readout(sample.has_contact_angle_deg(), sample.contact_angle_deg(),
                        sample.contact_angle_uncertainty_deg(),
                        fmt::format("left {:.1f}, right {:.1f}", sample.contact_angle_left_deg(),
                                    sample.contact_angle_right_deg()))},
      {"dilational", readout(skin.has_shear_modulus_mn_per_m(), skin.dilational_modulus_mn_per_m(),
                             skin.dilational_modulus_uncertainty_mn_per_m(),
                             loss("K″", skin.dilational_loss_mn_per_m(),
                                  skin.dilational_loss_uncertainty_mn_per_m()))},
      {"shear",
       readout(skin.has_shear_modulus_mn_per_m(), skin.shear_modulus_mn_per_m(),
               skin.shear_modulus_uncertainty_mn_per_m(),
               loss("G″", skin.shear_loss_mn_per_m(), skin.shear_loss_uncertainty_mn_per_m()))},
      {"modulus", readout(modulus.has_modulus_mn_per_m(), modulus.modulus_mn_per_m(),
                          errors_of(modulus).modulus, basis)},
      {"phase", readout(modulus.has_phase_deg(), modulus.phase_deg(), errors_of(modulus).phase_deg,
                        fmt::format("E′ {:.3g}, E″ {:.3g} mN/m", modulus.storage_mn_per_m(),
                                    modulus.loss_mn_per_m()))}};
}

// The parts of a diagnostic that has come as a message, or null if there is none.
Json diagnostic_json(std::string_view message, const Wording& wording) {
  if (message.empty()) return nullptr;
  const std::string_view name = short_name(message);
  return {{"name", name},
          {"words",
           wording.resolved(trimmed(message.substr(std::min(name.size() + 1, message.size()))))}};
}

template <typename Device>
Json trouble_of(const Device& device, const Wording& wording) {
  return {{"fault", diagnostic_json(device.fault(), wording)},
          {"alarm", diagnostic_json(device.alarm(), wording)}};
}

std::vector<std::string> present_warnings(const RunDigest& run, const v1::Status& status,
                                          const v1::Modulus& modulus) {
  std::vector<std::string> warnings;
  if (run.end && !run.end->reason().empty()) warnings.push_back("run failed: " + run.end->reason());
  if (!status.dose().fault().empty()) warnings.push_back(status.dose().fault());
  if (!status.thermostat().fault().empty()) warnings.push_back(status.thermostat().fault());
  warnings.insert(warnings.end(), status.device_warnings().begin(), status.device_warnings().end());
  if (!status.recording_fault().empty())
    warnings.push_back("recording: " + status.recording_fault());
  for (const auto& [name, remark] : run.remarks) {
    if (static_cast<double>(run.frames - remark.last_seen) <= kHoldS * status.frames_per_s())
      warnings.push_back(remark.text);
  }
  if (!run.outdated.bursts.empty() || !run.outdated.findings.empty())
    warnings.push_back(run.outdated.warning);
  warnings.insert(warnings.end(), modulus.warnings().begin(), modulus.warnings().end());
  if (run.skin)
    warnings.insert(warnings.end(), run.skin->warnings().begin(), run.skin->warnings().end());
  return warnings;
}

}  // namespace

TextTable worded(TextTable table, const Wording& wording) {
  for (std::vector<std::string>& row : table.rows) row.back() = wording.resolved(row.back());
  return table;
}

Json page_state(const RunDigest& run, const v1::Status& status, double sample_age_s,
                const PageQuery& query, const Wording& wording) {
  const v1::Sample& sample = run.latest ? *run.latest : v1::Sample::default_instance();
  const v1::Modulus& modulus = run.running           ? *run.running
                               : !run.bursts.empty() ? run.bursts.back().modulus
                                                     : v1::Modulus::default_instance();
  const bool is_still = !run.timed && run.frames == 1;
  const std::vector<Plot> curves =
      is_still ? std::vector<Plot>{}
               : time_plots(run, run.end || !run.timed ? std::nullopt : query.window_s, kBins);
  const v1::Skin& skin = run.skin ? *run.skin : v1::Skin::default_instance();
  const std::vector<Plot> plots = {loop_plot(&modulus), sweep_plot(run), stress_plot(skin),
                                   skin_sweep_plot(run)};
  const std::string revision = fmt::format("{}-{}", status.run_id(), run.revision);
  const auto tables = [&] {
    return Json{{"moduli", burst_table(run)},
                {"budgets", worded(budget_table(run), wording)},
                {"findings", worded(findings_table(run), wording)},
                {"moments", moment_table(run)}};
  };
  const bool is_behind = status.live() && sample.has_arrival_unix_s();
  return {
      {"status", json_of(status)},
      {"settings", json_of(run.settings.empty() ? v1::Settings() : run.settings.back().settings)},
      {"geometry", sample.geometry()},
      {"failure", diagnostic_json(sample.reason(), wording)},
      {"pump", trouble_of(status.dose(), wording)},
      {"heat", trouble_of(status.thermostat(), wording)},
      {"sampleAgeS", rounded(run.latest ? std::optional(sample_age_s) : std::nullopt, 4)},
      {"lagS", rounded(is_behind ? unix_now_s() - sample_age_s - sample.arrival_unix_s() : 0, 3)},
      {"readouts", readouts(sample, modulus, skin)},
      {"plunger", describe_plunger(status.dose())},
      {"warnings",
       json_list(present_warnings(run, status, modulus),
                 [&](const std::string& warning) { return diagnostic_json(warning, wording); })},
      {"curves", curves},
      {"plots", plots},
      {"isStill", is_still},
      {"methods", method_table(run)},
      {"revision", revision},
      {"tables", revision == query.revision ? Json() : tables()}};
}

Json run_json(const RunDigest& run, const Wording& wording) {
  std::vector<Plot> plots;
  if (run.frames > 1) plots = time_plots(run, std::nullopt, kWholeRunBins);
  if (!run.bursts.empty())
    plots.insert(plots.end(), {sweep_plot(run), loop_plot(&run.bursts.back().modulus)});
  if (run.skin) plots.insert(plots.end(), {skin_sweep_plot(run), stress_plot(*run.skin)});
  for (const PlotGroup& group : adsorption_plots(run)) {
    // The comparison beside these has the kinetics already.
    if (!group.is_kinetics) plots.insert(plots.end(), group.plots.begin(), group.plots.end());
  }
  if (run.thermal) std::ranges::copy(thermal_plots(*run.thermal), std::back_inserter(plots));
  return {{"tables",
           {burst_table(run), summary_table(run), still_table(run),
            worded(findings_table(run), wording), worded(warning_table(run), wording),
            moment_table(run), condition_table(run)}},
          {"plots", plots}};
}

}  // namespace tensio
