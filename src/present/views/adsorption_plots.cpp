// The plots of kinetics, isotherms and compressions.
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "present/views/plots.h"

namespace tensio {
namespace {

constexpr std::size_t kMostCurvesPlotted = 24;

template <typename Values>
std::vector<Vec2> paired(const Values& xs, const Values& ys, bool only_positive = false) {
  std::vector<Vec2> points;
  for (int i = 0; i < std::min(xs.size(), ys.size()); ++i) {
    if (xs[i] > 0 || !only_positive) points.push_back({xs[i], ys[i]});
  }
  return points;
}

std::vector<Plot> kinetic_plots(const v1::Kinetics& kinetics) {
  const std::vector<Vec2> curve = paired(kinetics.age_s(), kinetics.tension_mn_per_m(), true);
  if (curve.empty()) return {};
  Plot by_age{"kinetics",
              "Against age",
              "Age, s",
              "Tension, mN/m",
              {{"Measured", "tension", Series::Style::kPoints, curve}},
              true};
  by_age.x_range = {curve.front().x / 1.2, curve.back().x * 1.2};
  if (!kinetics.fit_tension_mn_per_m().empty())
    by_age.series.push_back({"Ward–Tordai", "fit", Series::Style::kThin,
                             paired(kinetics.age_s(), kinetics.fit_tension_mn_per_m(), true)});
  if (!kinetics.has_equilibrium_tension_mn_per_m()) return {by_age};
  const double limit = kinetics.equilibrium_tension_mn_per_m();
  by_age.series.push_back({"Equilibrium",
                           "loss",
                           Series::Style::kThin,
                           {{curve.front().x, limit}, {curve.back().x, limit}}});
  Plot late{"kinetics-late",
            "The late approach",
            "1 / √(age in s)",
            "Tension, mN/m",
            {{"Measured", "tension", Series::Style::kPoints},
             {"Equilibrium",
              "loss",
              Series::Style::kPoints,
              {{0, limit}},
              {kinetics.equilibrium_tension_sd_mn_per_m()}}}};
  for (const Vec2 point : curve) {
    if (point.x > curve.back().x / 30)
      late.series[0].points.push_back({1 / std::sqrt(point.x), point.y});
  }
  return {by_age, late};
}

std::vector<Plot> compression_plots(const v1::Compression& curve, const std::string& area_label) {
  Plot pressure{"compression",
                "Pressure against area",
                area_label,
                "Surface pressure, mN/m",
                {{"Measured", "tension", Series::Style::kPoints,
                  paired(curve.area(), curve.pressure_mn_per_m())}}};
  if (curve.has_collapse_area()) pressure.marks.emplace_back(curve.collapse_area(), "collapse");
  return {pressure,
          {"compression-modulus",
           "Compression modulus",
           "Surface pressure, mN/m",
           "mN/m",
           {{"Measured",
             "storage",
             Series::Style::kPoints,
             paired(curve.pressure_mn_per_m(), curve.modulus_mn_per_m()),
             {curve.modulus_sd_mn_per_m().begin(), curve.modulus_sd_mn_per_m().end()}}}}};
}

std::vector<Plot> isotherm_plots(const std::vector<const v1::Isotherm*>& fits) {
  constexpr const char* kLabel = "Concentration, mmol/L";
  Plot tension{
      "isotherm", "Tension", kLabel, "mN/m", {{"Measured", "tension", Series::Style::kPoints}},
      true};
  Plot limit{
      "isotherm-limit",
      "Limiting elasticity E₀",
      kLabel,
      "mN/m",
      {{"Predicted", "fit", Series::Style::kThin}, {"Measured", "storage", Series::Style::kPoints}},
      true};
  for (const v1::Isotherm::Point& point : fits.front()->points()) {
    const double concentration = point.concentration_mmol_per_l();
    if (concentration == 0) continue;
    tension.series[0].points.push_back({concentration, point.tension_mn_per_m()});
    if (point.has_tension_uncertainty_mn_per_m())
      tension.series[0].errors.push_back(point.tension_uncertainty_mn_per_m());
    if (point.has_predicted_limit_mn_per_m())
      limit.series[0].points.push_back({concentration, point.predicted_limit_mn_per_m()});
    if (!point.has_limit_mn_per_m()) continue;
    limit.series[1].points.push_back({concentration, point.limit_mn_per_m()});
    limit.series[1].errors.push_back(point.limit_uncertainty_mn_per_m());
  }
  const std::vector<Vec2> points = tension.series[0].points;
  if (points.empty()) return {};
  if (tension.series[0].errors.size() != points.size()) tension.series[0].errors.clear();
  tension.x_range = limit.x_range = {points.front().x / 1.5, points.back().x * 1.5};
  for (const v1::Isotherm* fit : fits) {
    tension.series.push_back(
        {fit->model() == "frumkin" ? "Frumkin" : "Szyszkowski",
         fit == fits.front() ? "fit" : "loss", Series::Style::kThin,
         paired(fit->fit_concentration_mmol_per_l(), fit->fit_tension_mn_per_m())});
  }
  if (fits.front()->has_cmc_mmol_per_l())
    tension.marks.emplace_back(fits.front()->cmc_mmol_per_l(), "CMC");
  if (limit.series[1].points.empty()) limit.series.pop_back();
  return limit.series[0].points.empty() ? std::vector{tension} : std::vector{tension, limit};
}

}  // namespace

std::vector<PlotGroup> adsorption_plots(const RunDigest& run) {
  std::vector<PlotGroup> groups;
  std::vector<const v1::Isotherm*> isotherms;
  for (const v1::Event& event : run.findings) {
    if (event.has_isotherm()) isotherms.push_back(&event.isotherm());
    if (groups.size() == kMostCurvesPlotted) continue;
    if (event.has_kinetics())
      groups.push_back({fmt::format("Kinetics from {:.1f} s", event.kinetics().start_s()),
                        kinetic_plots(event.kinetics()), true});
    if (const v1::Compression& curve = event.compression(); event.has_compression()) {
      groups.push_back(
          {fmt::format("{} from {:.1f} s", curve.strain() < 0 ? "Compression" : "Expansion",
                       curve.start_s()),
           compression_plots(curve, "Area, " + run.channels[kAreaChannel].name.unit)});
    }
  }
  if (!isotherms.empty()) groups.push_back({"Isotherm", isotherm_plots(isotherms)});
  if (run.cycles.size() < 2) return groups;
  Plot extremes{
      "cycles",
      "Least and greatest tension",
      "Time, s",
      "mN/m",
      {{"Least", "tension", Series::Style::kPoints}, {"Greatest", "loss", Series::Style::kPoints}}};
  for (const v1::Modulus& cycle : run.cycles) {
    extremes.series[0].points.push_back({cycle.start_s(), cycle.min_tension_mn_per_m()});
    extremes.series[1].points.push_back({cycle.start_s(), cycle.max_tension_mn_per_m()});
  }
  groups.push_back({"Cycle by cycle", {extremes}});
  return groups;
}

}  // namespace tensio
