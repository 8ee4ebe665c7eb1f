// The plots of several runs over each other.
#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "present/views/study_views.h"

namespace tensio {
namespace {

using Style = Series::Style;

constexpr std::size_t kColours = 7;  // in web/base.css
constexpr int kOverlayBins = 300;

std::string colour_of(std::size_t group) { return fmt::format("group-{}", group % kColours); }

// Each group is named once in the key.
void add_series(Plot& plot, Series series) {
  if (series.points.empty()) return;
  if (std::ranges::count(plot.series, series.name, &Series::name) > 0) series.name.clear();
  plot.series.push_back(std::move(series));
}

void add_curves(const RunDigest& run, const Series& style, Plot& by_time, Plot& by_age) {
  if (run.timed && run.has(kTensionChannel)) {
    Series curve = style;
    curve.points = run.channels[kTensionChannel].curve.line(run.span[0], run.span[1], kOverlayBins);
    add_series(by_time, curve);
  }
  for (const v1::Event& event : run.findings) {
    const v1::Kinetics& surface = event.kinetics();
    Series curve = style;
    for (int i = 0; i < std::min(surface.age_s_size(), surface.tension_mn_per_m_size()); ++i) {
      if (surface.age_s(i) > 0)
        curve.points.push_back({surface.age_s(i), surface.tension_mn_per_m(i)});
    }
    add_series(by_age, curve);
  }
}

void add_moduli(const Study& study, std::size_t index, Plot& each, Plot& means) {
  const Group& group = study.groups[index];
  const Series storage{"E′ " + group.title, colour_of(index), Style::kPoints};
  const Series loss{"E″ " + group.title, colour_of(index), Style::kRings};
  std::array<Series, 4> series = {storage, loss, storage, loss};
  for (const std::size_t run : group.runs) {
    for (const RunDigest::Burst& burst : study.runs[run].bursts) {
      series[0].points.push_back({burst.modulus.frequency_hz(), burst.modulus.storage_mn_per_m()});
      series[1].points.push_back({burst.modulus.frequency_hz(), burst.modulus.loss_mn_per_m()});
    }
  }
  for (const MeanModulus& mean : group.moduli) {
    series[2].points.push_back({mean.frequency_hz.mean(), mean.storage.mean()});
    series[2].errors.push_back(mean.storage.uncertainty());
    series[3].points.push_back({mean.frequency_hz.mean(), mean.loss.mean()});
    series[3].errors.push_back(mean.loss.uncertainty());
  }
  for (std::size_t i = 0; i < series.size(); ++i) add_series(i < 2 ? each : means, series[i]);
}

void span_points(Plot& plot, double margin) {
  std::array<double, 2> range = {INFINITY, 0};
  for (const Series& series : plot.series) {
    for (const Vec2 point : series.points)
      range = {std::min(range[0], point.x / margin), std::max(range[1], point.x * margin)};
  }
  if (range[1] > range[0]) plot.x_range = range;
}

Plot concentration_plot(const std::vector<Group>& groups) {
  Plot plot{
      "tension-by-concentration", "Tension against concentration", "", "Tension, mN/m", {}, true};
  std::string unit;
  for (const Group& group : groups) {
    if (!(group.labels.concentration > 0) || group.tension.count() == 0) continue;
    if (unit.empty()) unit = group.labels.unit;
    if (unit != group.labels.unit) continue;
    if (plot.series.empty() || plot.series.back().name != group.labels.sample)
      plot.series.push_back({group.labels.sample, colour_of(plot.series.size()), Style::kPoints});
    plot.series.back().points.push_back({*group.labels.concentration, group.tension.mean()});
    plot.series.back().errors.push_back(group.tension.uncertainty());
  }
  plot.x_label = "Concentration, " + unit;
  if (plot.series.size() == 1 && plot.series[0].points.size() == 1) plot.series.clear();
  span_points(plot, 1.5);
  return plot;
}

}  // namespace

std::vector<Plot> plots_of(const Study& study) {
  const auto& [paths, runs, groups, isotherm, notes] = study;
  Plot means{"mean-moduli", "Mean moduli against frequency", "Frequency, Hz", "Modulus, mN/m", {},
             true};
  Plot each{"moduli", "Every burst", "Frequency, Hz", "Modulus, mN/m", {}, true};
  Plot by_time{"tensions", "Tension from the start of each run", "Time, s", "Tension, mN/m"};
  Plot by_age{
      "tensions-by-age", "Tension of each fresh surface", "Age, s", "Tension, mN/m", {}, true};
  for (std::size_t index = 0; index < groups.size(); ++index) {
    add_moduli(study, index, each, means);
    for (const std::size_t run : groups[index].runs)
      add_curves(runs[run], {groups[index].title, colour_of(index), Style::kThin}, by_time, by_age);
  }
  span_points(means, 2);
  span_points(each, 2);
  span_points(by_age, 1.2);
  std::vector<Plot> all = {means, each, by_time, by_age};
  if (isotherm.findings.empty()) all.push_back(concentration_plot(groups));
  for (const PlotGroup& fits : adsorption_plots(isotherm))
    all.insert(all.end(), fits.plots.begin(), fits.plots.end());
  std::erase_if(all, [](const Plot& plot) { return plot.series.empty(); });
  return all;
}

}  // namespace tensio
