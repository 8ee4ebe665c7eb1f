// The plots of a run, described for web/plots.js to draw.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "present/digest/run_digest.h"

namespace tensio {

struct Series {
  enum class Style { kLine, kThin, kPoints, kSpecks, kRings };

  std::string name;
  std::string colour;  // a name in web/base.css
  Style style = Style::kLine;
  std::vector<Vec2> points;
  std::vector<double> errors;  // in y; one for each point, or none
};

struct Plot {
  std::string id;
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
  bool log_x = false;
  std::optional<std::array<double, 2>> x_range;
  std::vector<std::pair<double, std::string>> marks;
};

struct PlotGroup {
  std::string title;
  std::vector<Plot> plots;
  bool is_kinetics = false;
};

void to_json(nlohmann::json& out, const Plot& plot);

// A plot for each quantity that was measured, over the last `window` or the whole run.
std::vector<Plot> time_plots(const RunDigest& run, std::optional<double> window, int bins);

// Tension and area under the fit of a burst's last cycles.
std::vector<Plot> burst_plots(const RunDigest& run, const RunDigest::Burst& burst);

// None unless the sample has a regression.
std::vector<Plot> regression_plots(const v1::Sample& sample);
std::vector<Plot> thermal_plots(const v1::Thermal& thermal);

// Plots for the kinetics, isotherms, compressions and large cycles that a run has, each under its
// title.
std::vector<PlotGroup> adsorption_plots(const RunDigest& run);

Plot stress_plot(const v1::Skin& skin);
Plot skin_sweep_plot(const RunDigest& run);
Plot loop_plot(const v1::Modulus* modulus);
Plot sweep_plot(const RunDigest& run);
Plot residual_plot(const DropSketch* sketch);

}  // namespace tensio
