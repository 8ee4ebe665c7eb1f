#include "present/report/report.h"

#include <fmt/format.h>

#include "capture/stills/still_file.h"
#include "common/calendar.h"
#include "common/clocks.h"
#include "common/text.h"
#include "common/version.h"
#include "present/report/provenance.h"
#include "present/views/conditions.h"
#include "present/views/drop_figure.h"
#include "present/views/html.h"
#include "present/views/json.h"
#include "present/views/overlay.h"
#include "present/views/plots.h"
#include "present/views/run_tables.h"
#include "setup/settings_changes.h"

namespace tensio {
namespace {

constexpr int kBins = 700;
constexpr std::size_t kMostBurstsPlotted = 24;
constexpr int kJpegQuality = 85;

constexpr std::string_view kLegend =
    "Each ± is one standard uncertainty. That of a tension, area or volume includes scale, density "
    "and distortion. That of a modulus or phase includes what the camera adds to it; only for "
    "another "
    "instrument's table is it the random error alone. The phase is positive where tension leads "
    "area.";

void add_table(const TextTable& table, std::string& html, std::string_view kind = "numbers") {
  if (table.rows.empty()) return;
  html += fmt::format("<h3>{}</h3>\n<div class=\"scroll\"><table class=\"{}\"><thead><tr>",
                      html_text(table.title), kind);
  for (const std::string& heading : table.headings)
    html += fmt::format("<th>{}</th>", html_text(heading));
  html += "</tr></thead><tbody>\n";
  for (const std::vector<std::string>& row : table.rows) {
    html +=
        &row >= &table.rows.back() + 1 - table.outdated_rows ? "<tr class=\"outdated\">" : "<tr>";
    for (const std::string& cell : row) html += fmt::format("<td>{}</td>", html_text(cell));
    html += "</tr>\n";
  }
  html += "</tbody></table></div>\n";
}

void add_plots(const std::string& title, const std::vector<Plot>& plots, std::string_view layout,
               std::string& html) {
  if (plots.empty()) return;
  html += fmt::format("<h3>{}</h3>\n<div class=\"{}\">\n", html_text(title), layout);
  for (const Plot& plot : plots)
    html += fmt::format("<figure class=\"plot\" data-plot=\"{}\"></figure>\n",
                        html_text(json_text(plot)));
  html += "</div>\n";
}

void add_rheology_plots(const RunDigest& run, std::string& html) {
  if (run.bursts.size() > 1) add_plots("All bursts", {sweep_plot(run)}, "wide tall", html);
  for (std::size_t i = 0; i < std::min(run.bursts.size(), kMostBurstsPlotted); ++i) {
    const v1::Modulus& modulus = run.bursts[i].modulus;
    std::vector<Plot> plots = burst_plots(run, run.bursts[i]);
    if (!modulus.loop_tension_mn_per_m().empty()) plots.push_back(loop_plot(&modulus));
    add_plots(
        fmt::format("Burst at {:.4g} Hz, from {:.1f} s", modulus.frequency_hz(), modulus.start_s()),
        plots, "thirds", html);
  }
  if (run.bursts.size() > kMostBurstsPlotted)
    html += fmt::format("<p>Only the first {} bursts are plotted.</p>\n", kMostBurstsPlotted);
}

void add_skin_plots(const RunDigest& run, std::string& html) {
  std::vector<Plot> plots;
  if (const Plot sweep = skin_sweep_plot(run); sweep.series[0].points.size() > 1)
    plots.push_back(sweep);
  for (const v1::Event& event : run.findings) {
    if (event.skin().states().empty() || plots.size() == kMostBurstsPlotted) continue;
    plots.push_back(stress_plot(event.skin()));
    plots.back().title += fmt::format(", from {:.1f} s", event.skin().start_s());
  }
  add_plots("The skin", plots, "halves tall", html);
}

void add_pictures(const RunDigest& run, std::string& html) {
  if (run.pictures.empty() && run.pictures_note.empty()) return;
  html += fmt::format("<h3>Edge, fit and residuals</h3>\n<p>{}</p>\n<div class=\"halves\">\n",
                      html_text(run.pictures_note));
  for (const SharedSnapshot& picture : run.pictures) {
    const ColourImage overlay =
        draw_overlay(picture->image(), picture->sketch, picture->measurement);
    const std::string caption = html_text(
        picture->time_s ? fmt::format("Frame {}, at {:.3f} s", picture->index, *picture->time_s)
                        : without_folders(picture->source));
    html += fmt::format("<figure><img alt=\"{}\" src=\"{}\"><figcaption>{}</figcaption></figure>\n",
                        caption,
                        jpeg_address(encode_jpeg(overlay.rgb.data(), overlay.width, overlay.height,
                                                 3, kJpegQuality)),
                        caption);
  }
  html += "</div>\n";
  const auto found = std::ranges::find_if(
      run.pictures, [](const SharedSnapshot& picture) { return picture->sketch.has_value(); });
  if (found != run.pictures.end())
    html += fmt::format("<h3>The drop</h3>\n<figure class=\"drop\">{}</figure>\n",
                        drop_figure(**found));
}

void add_text_block(const std::string& title, const std::string& text, std::string& html) {
  if (!text.empty())
    html += fmt::format("<h3>{}</h3>\n<pre>{}</pre>\n", html_text(title), html_text(text));
}

void add_settings(const RunDigest& run, std::string& html) {
  const std::string* calibration = nullptr;
  for (const RunDigest::SettingsSpan& span : run.settings) {
    if (!span.first_frame) continue;
    add_text_block(run.settings.size() > 1
                       ? fmt::format("Settings from frame {}", *span.first_frame)
                       : "Settings",
                   settings_file_text(span.settings), html);
    if (calibration == nullptr || *calibration != span.settings.calibration())
      add_text_block("Calibration", span.settings.calibration(), html);
    calibration = &span.settings.calibration();
  }
  if (run.camera)
    add_text_block("The camera as it was learnt, which can be saved as a calibration",
                   run.camera->calibration(), html);
  if (!run.settings.empty())
    add_text_block("Programme", run.settings.front().settings.programme(), html);
}

void add_thermal(const v1::Thermal& thermal, std::string& html) {
  add_table(thermal_table(thermal), html, "words");
  add_plots("Plots", thermal_plots(thermal), "halves", html);
  add_table(thermal_step_table(thermal), html);
}

void add_regressions(const RunDigest& run, std::string& html) {
  const auto add = [&](const std::string& name, const v1::Sample& sample) {
    add_plots(fmt::format("Curvature regression of {} (linearity p = {:.2g})", name,
                          sample.linearity_p()),
              regression_plots(sample), "halves", html);
  };
  constexpr std::size_t kMostStills = 12;
  for (std::size_t i = 0; i < std::min(run.stills.size(), kMostStills); ++i)
    add(without_folders(run.stills[i].source()), run.stills[i]);
  if (run.timed && run.least_linear)
    add(fmt::format("frame {}, the least linear of {}", run.least_linear->frame(), run.frames),
        *run.least_linear);
}

// A report is one file, so its modules are joined.
std::string without_imports(std::string_view script) {
  const std::size_t start = script.find("\nimport ");
  return fmt::format("{}{}", script.substr(0, start), script.substr(script.find('\n', start + 1)));
}

void add_run(const RunDigest& run, std::string& html) {
  html += fmt::format("<section>\n<h2>{}</h2>\n", html_text(run.title()));
  if (!run.from_table)
    html += fmt::format("<p>{} of {} frames were measured.</p>\n", run.measured, run.frames);
  add_table(burst_table(run), html);
  add_table(budget_table(run), html, "words");
  add_table(summary_table(run), html);
  add_table(still_table(run), html);
  add_table(method_table(run), html);
  add_table(findings_table(run), html, "words");
  add_table(warning_table(run), html, "words warnings");
  add_table(condition_table(run), html, "words");
  add_table(moment_table(run), html, "words");
  if (run.frames > 1)
    add_plots("The whole run", time_plots(run, std::nullopt, kBins), "wide", html);
  add_rheology_plots(run, html);
  add_skin_plots(run, html);
  for (const PlotGroup& group : adsorption_plots(run))
    add_plots(group.title, group.plots, "halves", html);
  add_table(isotherm_table(run), html);
  add_table(cycle_table(run), html);
  add_regressions(run, html);
  if (run.thermal) add_thermal(*run.thermal, html);
  add_pictures(run, html);
  if (const std::string methods = methods_of(run).text(); !methods.empty())
    html += fmt::format("<h3>Methods</h3>\n<p class=\"methods\">{}</p>\n", html_text(methods));
  html += "</section>\n";
}

}  // namespace

RunDigest& Report::begin_run(const std::string& name) {
  if (runs.size() == kMostRuns) ++runs_left_out;
  RunDigest& run = runs.size() < kMostRuns ? runs.emplace_back() : spare_ = {};
  run.name = name;
  return run;
}

std::string Report::html() const {
  std::string page = fmt::format(
      R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>tensio report: {}</title>
<style>{}{}</style>
<main>
<header><h1>tensio report</h1><p>Made on {} by {}.</p><p>{}</p></header>
<noscript><p>The plots need JavaScript.</p></noscript>
)",
      html_text(runs.empty() ? "" : runs.front().title()), report_asset("base.css"),
      report_asset("report.css"), date_text("%Y-%m-%d at %H:%M %Z", unix_now_s()),
      program_version(), kLegend);
  if (thermal) {
    page += "<section>\n<h2>Against temperature</h2>\n";
    add_thermal(*thermal, page);
    page += "</section>\n";
  }
  if (!comparison_tables.empty()) {
    page += "<section>\n<h2>The runs side by side</h2>\n";
    for (const std::string& note : comparison_notes)
      page += fmt::format("<p>{}</p>\n", html_text(note));
    for (const TextTable& table : comparison_tables) add_table(table, page, "words compared");
    add_plots("Plots", comparison_plots, "halves tall", page);
    page += "</section>\n";
  }
  for (const RunDigest& run : runs) add_run(run, page);
  if (runs_left_out > 0)
    page += fmt::format("<p>A report holds {} runs, so {} more are left out.</p>\n", kMostRuns,
                        runs_left_out);
  page += "<section>\n<h2>To repeat this analysis</h2>\n";
  add_text_block("Command", shell_line(command), page);
  add_table(file_table(input_files), page, "words files");
  for (const RunDigest& run : runs) {
    if (runs.size() > 1 && !run.settings.empty())
      page += fmt::format("<p>For {}:</p>\n", html_text(run.title()));
    add_settings(run, page);
  }
  page += "</section>\n";
  return page + fmt::format(
                    "</main>\n<script>{}</script>\n<script "
                    "type=\"module\">{}{}\ndrawReport();</script>\n</html>\n",
                    report_asset("chart.min.js"), report_asset("figure.js"),
                    without_imports(report_asset("plots.js")));
}

}  // namespace tensio
