// The plots of the curvature regression, and those against temperature.
#include <algorithm>
#include <vector>

#include "present/views/plots.h"

namespace tensio {

using Style = Series::Style;

std::vector<Plot> regression_plots(const v1::Sample& sample) {
  if (sample.regression().empty()) return {};
  Series points{"Measured", "tension", Style::kPoints};
  Series line{"Regression", "fit", Style::kThin};
  Series local{"Local", "tension", Style::kPoints};
  Series level{"Overall", "fit", Style::kThin};
  const auto by_curvature =
      std::ranges::find(sample.estimates(), "curvature", &v1::Sample::Estimate::method);
  const double tension = by_curvature != sample.estimates().end() ? by_curvature->tension_mn_per_m()
                                                                  : sample.tension_mn_per_m();
  for (const v1::Sample::RegressionPoint& point : sample.regression()) {
    points.points.push_back({point.curvature_per_mm(), point.pressure_pa()});
    if (!sample.has_apex_pressure_pa()) continue;
    const double pressure_pa = sample.apex_pressure_pa() + point.pressure_pa();
    line.points.push_back({pressure_pa / tension, point.pressure_pa()});
    level.points.push_back({point.depth_mm(), tension});
    // Where the surface is nearly flat, as on a puddle, it says nothing of tension.
    constexpr double kLeastCurvatureInSd = 10;
    if (point.curvature_per_mm() < kLeastCurvatureInSd * point.curvature_sd_per_mm()) continue;
    local.points.push_back({point.depth_mm(), pressure_pa / point.curvature_per_mm()});
    local.errors.push_back(local.points.back().y * point.curvature_sd_per_mm() /
                           point.curvature_per_mm());
  }
  std::vector<Plot> plots = {{"regression",
                              "Pressure against curvature",
                              "Summed curvature, 1/mm",
                              "Pressure from the apex, Pa",
                              {points, line}}};
  if (!local.points.empty())
    plots.push_back({"local",
                     "Tension along the interface",
                     "Depth from the apex, mm",
                     "mN/m",
                     {local, level}});
  return plots;
}

std::vector<Plot> thermal_plots(const v1::Thermal& thermal) {
  Plot tension{"thermal-tension",
               "Tension",
               "Temperature, °C",
               "mN/m",
               {{"Measured", "tension", Style::kPoints}, {"Fit", "fit", Style::kThin}}};
  Plot volume{"thermal-volume",
              "Volume",
              "Temperature, °C",
              "mm³",
              {{"Measured", "volume", Style::kPoints}, {"Fit", "fit", Style::kThin}}};
  Plot density{"thermal-density",
               "Density",
               "Temperature, °C",
               "kg/m³",
               {{"Measured", "area", Style::kPoints}}};
  for (const v1::Thermal::Step& step : thermal.steps()) {
    const double celsius = step.temperature_c();
    const double warmer_k = celsius - thermal.reference_c();
    volume.series[0].points.push_back({celsius, step.volume_mm3()});
    volume.series[1].points.push_back(
        {celsius, thermal.volume_mm3() * (1 + thermal.expansion_per_k() * warmer_k)});
    if (step.has_density_kg_per_m3())
      density.series[0].points.push_back({celsius, step.density_kg_per_m3()});
    if (!step.has_tension_mn_per_m() || !thermal.has_tension_mn_per_m()) continue;
    tension.series[0].points.push_back({celsius, step.tension_mn_per_m()});
    tension.series[0].errors.push_back(step.tension_uncertainty_mn_per_m());
    tension.series[1].points.push_back(
        {celsius, thermal.tension_mn_per_m() + thermal.tension_slope_mn_per_m_k() * warmer_k});
  }
  std::vector<Plot> plots = {tension, volume, density};
  std::erase_if(plots, [](const Plot& plot) { return plot.series[0].points.empty(); });
  return plots;
}

}  // namespace tensio
