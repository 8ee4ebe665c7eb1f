#include "present/views/plots.h"

#include <algorithm>

#include "present/rheology_results.h"
#include "present/views/json.h"
#include "rheology/trends/sweep.h"

namespace tensio {
namespace {

using Style = Series::Style;

constexpr std::array<const char*, 5> kStyleNames = {"line", "thin", "points", "specks", "rings"};
// With fewer bins a cycle, a fit would only be a band over the data.
constexpr double kFewestBinsACycle = 4;
constexpr int kModelPoints = 60;

std::vector<Vec2> fit_of(const v1::Modulus& modulus, std::size_t channel) {
  const auto& values =
      channel == kTensionChannel ? modulus.fit_tension_mn_per_m() : modulus.fit_area();
  std::vector<Vec2> points(values.size());
  for (int i = 0; i < values.size(); ++i)
    points[i] = {std::lerp(modulus.fit_start_s(), modulus.end_s(), i / (values.size() - 1.0)),
                 values[i]};
  return points;
}

Series fits_within(const RunDigest& run, std::size_t channel, double from, double to, int bins) {
  Series fits{"Fit", "fit", Style::kThin};
  const auto add = [&](const v1::Modulus& modulus) {
    if (modulus.end_s() < from || (to - from) * modulus.frequency_hz() * kFewestBinsACycle > bins)
      return;
    std::ranges::copy_if(fit_of(modulus, channel), std::back_inserter(fits.points),
                         [&](Vec2 point) { return point.x >= from && point.x <= to; });
    fits.points.push_back({modulus.end_s(), NAN});
  };
  for (const RunDigest::Burst& burst : run.bursts) add(burst.modulus);
  if (run.running) add(*run.running);
  return fits;
}

void add_model(const v1::Relaxation& model, double lowest_hz, double highest_hz, Plot& plot) {
  Series storage{model_name(model), "storage", Style::kThin};
  Series loss{"", "loss", Style::kThin};
  for (int i = 0; i <= kModelPoints; ++i) {
    const double frequency_hz =
        lowest_hz * std::pow(highest_hz / lowest_hz, 1.0 * i / kModelPoints);
    const std::complex<double> modulus =
        model_modulus(model.model(), model.limit_mn_per_m(), model.time_s(),
                      model.equilibrium_mn_per_m(), frequency_hz);
    storage.points.push_back({frequency_hz, modulus.real()});
    loss.points.push_back({frequency_hz, modulus.imag()});
  }
  plot.series.insert(plot.series.end(), {storage, loss});
}

}  // namespace

void to_json(Json& out, const Plot& plot) {
  // Times need their last digits after a night's run.
  const auto place = [](double x) { return rounded(x, 10); };
  const auto series_json = [&](const Series& series) {
    return Json{{"name", series.name},
                {"colour", series.colour},
                {"style", kStyleNames[static_cast<int>(series.style)]},
                {"x", json_list(series.points, [&](Vec2 point) { return place(point.x); })},
                {"y", json_list(series.points, [](Vec2 point) { return rounded(point.y); })},
                {"errors", json_list(series.errors, [](double error) { return rounded(error); })}};
  };
  const auto mark_json = [&](const auto& mark) {
    return Json{{"x", place(mark.first)}, {"text", mark.second}};
  };
  out = {{"id", plot.id},
         {"title", plot.title},
         {"xLabel", plot.x_label},
         {"yLabel", plot.y_label},
         {"logX", plot.log_x},
         {"xRange", plot.x_range ? json_list(*plot.x_range, place) : Json()},
         {"series", json_list(plot.series, series_json)},
         {"marks", json_list(plot.marks, mark_json)}};
}

std::vector<Plot> time_plots(const RunDigest& run, std::optional<double> window, int bins) {
  const double to = run.span[1];
  const double from = std::max(run.span[0], to - window.value_or(INFINITY));
  std::vector<Plot> plots;
  for (std::size_t channel = 0; channel < run.channels.size(); ++channel) {
    const auto& [name, curve, mean] = run.channels[channel];
    if (curve.empty()) continue;
    Plot& plot = plots.emplace_back(
        Plot{name.id, capitalised(name.label), run.timed ? "Time, s" : "Picture", name.unit});
    if (to > from) plot.x_range = {from, to};
    plot.series = {{"Measured", channel < kSampleChannels ? name.id : "temperature",
                    run.timed ? Style::kLine : Style::kPoints, curve.line(from, to, bins)}};
    if (channel <= kAreaChannel && (run.running || !run.bursts.empty()))
      plot.series.push_back(fits_within(run, channel, from, to, bins));
    for (const RunDigest::Moment& moment : run.moments) {
      if (moment.time_s >= from && moment.time_s <= to)
        plot.marks.emplace_back(*moment.time_s, channel != kTensionChannel ? ""
                                                : moment.kind == RunDigest::Moment::Kind::kMark
                                                    ? moment.text
                                                    : moment.kind_name());
    }
  }
  return plots;
}

std::vector<Plot> burst_plots(const RunDigest& run, const RunDigest::Burst& burst) {
  std::vector<Plot> plots;
  for (const SampleChannelIndex channel : {kTensionChannel, kAreaChannel}) {
    const ChannelName& name = run.channels[channel].name;
    plots.push_back({.id = name.id,
                     .title = fmt::format("{} and its fit", capitalised(name.label)),
                     .x_label = "Time, s",
                     .y_label = name.unit,
                     .series = {{"Measured", name.id, Style::kSpecks,
                                 channel == kTensionChannel ? burst.tension : burst.area},
                                {"Fit", "fit", Style::kThin, fit_of(burst.modulus, channel)}},
                     .x_range = {{burst.modulus.fit_start_s(), burst.modulus.end_s()}}});
  }
  return plots;
}

Plot loop_plot(const v1::Modulus* modulus) {
  Series loop{"Mean cycle", "tension"};
  const int count = modulus != nullptr ? std::min(modulus->loop_strain_size(),
                                                  modulus->loop_tension_mn_per_m_size())
                                       : 0;
  for (int i = 0; count > 0 && i <= count; ++i)
    loop.points.push_back(
        {100 * modulus->loop_strain(i % count), modulus->loop_tension_mn_per_m(i % count)});
  return {"loop", "Lissajous loop", "Area strain, %", "Tension, mN/m", {loop}};
}

Plot sweep_plot(const RunDigest& run) {
  Series storage{"E′ storage", "storage", Style::kPoints};
  Series loss{"E″ loss", "loss", Style::kPoints};
  double lowest_hz = INFINITY;
  double highest_hz = 0;
  const auto add = [&](const v1::Modulus& modulus) {
    storage.points.push_back({modulus.frequency_hz(), modulus.storage_mn_per_m()});
    storage.errors.push_back(errors_of(modulus).storage);
    loss.points.push_back({modulus.frequency_hz(), modulus.loss_mn_per_m()});
    loss.errors.push_back(errors_of(modulus).loss);
    lowest_hz = std::min(lowest_hz, modulus.frequency_hz());
    highest_hz = std::max(highest_hz, modulus.frequency_hz());
  };
  for (const RunDigest::Burst& burst : run.bursts) add(burst.modulus);
  if (run.running) add(*run.running);
  Plot plot{"sweep", "Modulus against frequency", "Frequency, Hz", "mN/m", {storage, loss}, true};
  if (highest_hz == 0) return plot;
  plot.x_range = {lowest_hz / 2, highest_hz * 2};
  const auto best = std::ranges::find_if(run.findings, &v1::Event::has_relaxation);
  if (best != run.findings.end())
    add_model(best->relaxation(), lowest_hz / 2, highest_hz * 2, plot);
  return plot;
}

Plot residual_plot(const DropSketch* sketch) {
  constexpr std::size_t kMostPoints = 1000;
  Series used{"Used", "edge", Style::kSpecks};
  Series left_out{"Left out", "left-out", Style::kSpecks};
  const std::size_t count = sketch != nullptr ? sketch->edges.size() : 0;
  double most_px = 0;
  for (std::size_t i = 0; i < count; i += 1 + count / kMostPoints) {
    const DropSketch::Edge& edge = sketch->edges[i];
    if (!edge.residual_px) continue;
    (edge.inlier ? used : left_out).points.push_back({edge.along, *edge.residual_px});
    if (edge.inlier) most_px = std::max(most_px, std::abs(*edge.residual_px));
  }
  // A speck of dirt should not flatten the rest.
  for (Vec2& point : left_out.points) point.y = std::clamp(point.y, -2 * most_px, 2 * most_px);
  return {.id = "residuals",
          .title = "Residuals along the outline",
          .x_label = "Left end (−1), apex (0), right end (1)",
          .y_label = "Pixels outside the fit",
          .series = {used, left_out},
          .x_range = {{-1, 1}}};
}

}  // namespace tensio
