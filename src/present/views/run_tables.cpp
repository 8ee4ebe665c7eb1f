#include "present/views/run_tables.h"

#include <algorithm>

#include "common/text.h"
#include "methods/registry.h"
#include "present/adsorption_results.h"
#include "present/event_result.h"
#include "present/rounding.h"
#include "present/views/json.h"
#include "setup/settings_changes.h"

namespace tensio {
namespace {

using Row = std::vector<std::string>;

template <typename Warnings>
std::string short_names(const Warnings& warnings, std::string_view first = "") {
  std::string text(short_name(first));
  for (const std::string& warning : warnings)
    text.append(text.empty() ? "" : ", ").append(short_name(warning));
  return text;
}

std::string cell(bool present, double value, double error) {
  return present ? with_error(value, error) : kAbsent;
}

}  // namespace

TextTable summary_table(const RunDigest& run) {
  TextTable table{"", {"Quantity", "Mean ± uncertainty", "Spread (standard deviation)", "Frames"}};
  if (!run.timed) return table;
  table.title = fmt::format("Means from {:.6g} to {:.6g} s", run.means_from, run.span[1]);
  for (const auto& [name, curve, mean] : run.channels) {
    if (mean.count == 0) continue;
    table.rows.push_back(
        {capitalised(name.label) + (name.unit.empty() ? "" : ", " + name.unit),
         mean.uncertainty > 0 ? with_error(mean.mean, mean.uncertainty)
                              : fmt::format("{:.5g}", mean.mean),
         mean.count > 1
             ? fmt::format("{:.2g}", std::sqrt(mean.squares / static_cast<double>(mean.count - 1)))
             : kAbsent,
         std::to_string(mean.count)});
  }
  if (run.from_table) table.headings = {"Quantity", "Mean", table.headings[2], "Rows"};
  return table;
}

TextTable still_table(const RunDigest& run) {
  TextTable table{"Pictures",
                  {"Picture", "Tension, mN/m", "Area, mm²", "Volume, mm³", "Density, kg/m³",
                   "Angle, °", "Bond", "Residual, px", "Warnings"}};
  for (const v1::Sample& sample : run.stills) {
    table.rows.push_back(
        {without_folders(sample.source()),
         cell(sample.has_tension_mn_per_m(), sample.tension_mn_per_m(),
              sample.tension_uncertainty_mn_per_m()),
         cell(sample.has_area_mm2(), sample.area_mm2(), sample.area_uncertainty_mm2()),
         cell(sample.has_volume_mm3(), sample.volume_mm3(), sample.volume_uncertainty_mm3()),
         cell(sample.has_density_kg_per_m3(), sample.density_kg_per_m3(),
              sample.density_uncertainty_kg_per_m3()),
         cell(sample.has_contact_angle_deg(), sample.contact_angle_deg(),
              sample.contact_angle_uncertainty_deg()),
         sample.has_bond() ? fmt::format("{:.4g}", sample.bond()) : kAbsent,
         sample.has_residual_px() ? fmt::format("{:.3f}", sample.residual_px()) : kAbsent,
         short_names(sample.warnings(), sample.reason())});
  }
  drop_empty_columns(table);
  return table;
}

TextTable burst_table(const RunDigest& run) {
  TextTable table{"Moduli",
                  {"Time, s", "Frequency, Hz", "Strain, %", "|E|, mN/m", "Phase, °", "E′, mN/m",
                   "E″, mN/m", "Warnings"}};
  const auto add = [&](const RunDigest::Burst& burst) {
    const v1::Modulus& modulus = burst.modulus;
    table.rows.push_back(
        {fmt::format("{:.1f} to {:.1f}", modulus.start_s(), modulus.end_s()),
         fmt::format("{:#.4g}", modulus.frequency_hz()),
         fmt::format("{:.2f}", 100 * modulus.strain_amplitude()),
         with_error(modulus.modulus_mn_per_m(), errors_of(modulus).modulus),
         cell(modulus.has_phase_deg(), modulus.phase_deg(), errors_of(modulus).phase_deg),
         with_error(modulus.storage_mn_per_m(), errors_of(modulus).storage),
         with_error(modulus.loss_mn_per_m(), errors_of(modulus).loss),
         short_names(modulus.warnings())});
  };
  std::ranges::for_each(run.bursts, add);
  table.outdated_rows = run.outdated.bursts.size();
  std::ranges::for_each(run.outdated.bursts, add);
  drop_empty_columns(table);
  return table;
}

TextTable budget_table(const RunDigest& run) {
  TextTable table{"What the uncertainty comes from",
                  {"Burst", "Terms, mN/m", "The largest, and how to shrink it"}};
  for (const RunDigest::Burst& burst : run.bursts) {
    const v1::Modulus& modulus = burst.modulus;
    if (modulus.largest_uncertainty().empty()) continue;
    table.rows.push_back(
        {fmt::format("{:.4g} Hz, from {:.1f} s", modulus.frequency_hz(), modulus.start_s()),
         budget_of(modulus), modulus.largest_uncertainty()});
  }
  return table;
}

TextTable method_table(const RunDigest& run) {
  TextTable table{"Tension by each method, ± its random error", {run.timed ? "Frames" : "Picture"}};
  const std::span methods = std::span(kMethodNames).first(static_cast<std::size_t>(Method::kAll));
  table.headings.insert(table.headings.end(), methods.begin(), methods.end());
  for (const v1::Sample& sample : run.stills) {
    if (std::cmp_not_equal(sample.estimates_size(), methods.size())) continue;
    Row& row = table.rows.emplace_back(Row{without_folders(sample.source())});
    for (const v1::Sample::Estimate& estimate : sample.estimates())
      row.push_back(estimate.has_tension_mn_per_m()
                        ? with_error(estimate.tension_mn_per_m(), estimate.tension_sd_mn_per_m())
                        : std::string(short_name(estimate.reason())));
  }
  if (!run.timed || run.by_method.empty()) return table;
  Row& row = table.rows.emplace_back(Row{"Mean, ± that of one frame"});
  for (const std::string_view method : methods) {
    const auto found = run.by_method.find(std::string(method));
    row.push_back(found != run.by_method.end()
                      ? with_error(found->second.mean, found->second.uncertainty)
                      : kAbsent);
  }
  return table;
}

std::vector<Result> findings_of(const RunDigest& run) {
  std::vector<Result> results;
  for (const auto* findings : {&run.findings, &run.outdated.findings}) {
    for (const v1::Event& event : *findings) {
      Result& result = results.emplace_back(result_of(event).value());
      if (findings != &run.findings)
        result.title += fmt::format(" ({})", short_name(Notice::kOlderSettings));
    }
  }
  return results;
}

TextTable findings_table(const RunDigest& run) {
  TextTable table{"Steps, skins, models and curves", {"Of", "Result"}};
  for (const Result& result : findings_of(run)) table.rows.push_back(row_of(result));
  table.outdated_rows = run.outdated.findings.size();
  return table;
}

TextTable cycle_table(const RunDigest& run) {
  TextTable table{"Large cycles",
                  {"From, s", "Least tension, mN/m", "Greatest, mN/m",
                   "Compression to the least, %", "Hysteresis, mJ/m²", "Warnings"}};
  for (const v1::Modulus& cycle : run.cycles) {
    table.rows.push_back({fmt::format("{:.1f}", cycle.start_s()),
                          fmt::format("{:.2f}", cycle.min_tension_mn_per_m()),
                          fmt::format("{:.2f}", cycle.max_tension_mn_per_m()),
                          fmt::format("{:.1f}", 100 * cycle.compression_to_min()),
                          fmt::format("{:.3f}", cycle.hysteresis_mj_per_m2()),
                          short_names(cycle.warnings())});
  }
  drop_empty_columns(table);
  return table;
}

TextTable isotherm_table(const RunDigest& run) {
  const auto best = std::ranges::find_if(run.findings, &v1::Event::has_isotherm);
  if (best == run.findings.end()) return {};
  TextTable table{
      fmt::format("What the first isotherm predicts, for a diffusion coefficient of {:g} m²/s",
                  best->isotherm().diffusion_m2_per_s()),
      {"Concentration, mmol/L", "Tension, mN/m", "Predicted E₀, mN/m", "Measured",
       "Predicted ω_D, rad/s", "Measured"}};
  for (const v1::Isotherm::Point& point : best->isotherm().points())
    table.rows.push_back(cells_of(point, kAbsent));
  drop_empty_columns(table);
  return table;
}

TextTable thermal_table(const v1::Thermal& thermal) {
  return {"Straight lines through the results", {"Of", "Result"}, {row_of(result_of(thermal))}};
}

TextTable thermal_step_table(const v1::Thermal& thermal) {
  TextTable table{"At each temperature",
                  {"Temperature, °C", "Frames", "Tension, mN/m", "Volume, mm³", "Density, kg/m³"}};
  for (const v1::Thermal::Step& step : thermal.steps()) {
    table.rows.push_back(
        {fmt::format("{:.2f}", step.temperature_c()), std::to_string(step.frames()),
         cell(step.has_tension_mn_per_m(), step.tension_mn_per_m(),
              step.tension_uncertainty_mn_per_m()),
         fmt::format("{:.6g}", step.volume_mm3()),
         step.has_density_kg_per_m3() ? fmt::format("{:.1f}", step.density_kg_per_m3()) : kAbsent});
  }
  drop_empty_columns(table);
  return table;
}

TextTable warning_table(const RunDigest& run) {
  TextTable table{"Warnings", {"Where", "Warning"}};
  if (run.end && !run.end->reason().empty())
    table.rows.push_back({"At the end", run.end->reason()});
  if (run.end && !run.end->cut_short().empty())
    table.rows.push_back({"The run", run.end->cut_short()});
  if (!run.outdated.warning.empty())
    table.rows.push_back({"Earlier results", run.outdated.warning});
  if (run.lost > 0)
    table.rows.push_back(
        {fmt::format("{} frames", run.lost), "lost: they never reached the tracker"});
  for (const auto& [name, remark] : run.remarks) {
    table.rows.push_back({run.frames == 1
                              ? "The picture"
                              : fmt::format("{} of {} frames, from frame {}", remark.frames,
                                            run.frames, remark.first_frame),
                          remark.text});
  }
  for (const RunDigest::Burst& burst : run.bursts) {
    for (const std::string& warning : burst.modulus.warnings())
      table.rows.push_back({fmt::format("Burst at {:.1f} s", burst.modulus.start_s()), warning});
  }
  if (run.trimmed) {
    table.rows.push_back(
        {"These tables",
         fmt::format("shortened: each holds only its last {} rows; export the run for all",
                     RunDigest::kMostRows)});
  }
  return table;
}

TextTable moment_table(const RunDigest& run) {
  TextTable table{"Marks and notices", {"Time, s", "Kind", "Text"}};
  for (const RunDigest::Moment& moment : run.moments)
    table.rows.push_back({moment.time_s ? fmt::format("{:.2f}", *moment.time_s) : kAbsent,
                          moment.kind_name(), moment.text});
  return table;
}

}  // namespace tensio
