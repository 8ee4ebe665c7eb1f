#include "rheology/trends/thermal_trend.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "common/vec2.h"

namespace tensio {
namespace {

constexpr std::size_t kMostSteps = 200;
constexpr double kLeastSpanK = 1;
constexpr double kClearTrendInSd = 2;

// A parabola that leaves under this share of a line's misfit shows that the line is the wrong
// shape.
constexpr double kCurvedShare = 0.1;
constexpr std::size_t kFewestToSeeACurve = 6;

struct Line {
  Estimate value;  // at x = 0
  Estimate slope;
  bool curved = false;
};

std::optional<Line> line_through(const std::vector<Vec2>& points) {
  const auto count = static_cast<double>(points.size());
  Vec2 mean;
  for (const Vec2 point : points) mean = mean + (1 / count) * point;
  double xx = 0, xy = 0, xxx = 0;
  for (const Vec2 point : points) {
    xx += square(point.x - mean.x);
    xxx += std::pow(point.x - mean.x, 3);
    xy += (point.x - mean.x) * (point.y - mean.y);
  }
  if (points.size() < 2 || points.back().x - points.front().x < kLeastSpanK) return std::nullopt;
  const double slope = xy / xx;
  double misfit = 0, bends = 0, bent = 0;
  for (const Vec2 point : points) {
    const double x = point.x - mean.x;
    const double miss = point.y - mean.y - slope * x;
    const double bend = x * x - xx / count - xxx / xx * x;
    misfit += square(miss);
    bends += square(bend);
    bent += bend * miss;
  }
  const double variance = count > 2 ? misfit / (count - 2) : 0;
  return Line{
      {mean.y - slope * mean.x, std::sqrt(variance * (1 / count + square(mean.x) / xx))},
      {slope, std::sqrt(variance / xx)},
      points.size() >= kFewestToSeeACurve && square(bent) / bends > (1 - kCurvedShare) * misfit};
}

void warn_of(const Line& line, const std::string& quantity, std::vector<Diagnostic>& warnings) {
  if (line.curved) {
    warnings.emplace_back(ResultWarning::kCurved, quantity);
  } else if (std::abs(line.slope.value) < kClearTrendInSd * line.slope.sd) {
    warnings.emplace_back(ResultWarning::kNoClearTrend, quantity);
  }
}

}  // namespace

void ThermalSeries::Sums::add(const Sums& more) {
  for (const auto member : {&Sums::frames, &Sums::temperature, &Sums::volume, &Sums::tensions,
                            &Sums::tension, &Sums::uncertainty, &Sums::densities, &Sums::density}) {
    this->*member += more.*member;
  }
}

void ThermalSeries::add(const ThermalReading& reading) {
  steps_[std::lround(reading.temperature_c / step_k_)].add(
      {1, reading.temperature_c, reading.volume_mm3, reading.tension_mn_per_m ? 1.0 : 0.0,
       reading.tension_mn_per_m.value_or(0), reading.tension_uncertainty_mn_per_m.value_or(0),
       reading.density_kg_per_m3 ? 1.0 : 0.0, reading.density_kg_per_m3.value_or(0)});
  while (steps_.size() > kMostSteps) {
    step_k_ *= 2;
    std::map<long, Sums> wider;
    for (const auto& [key, sums] : steps_)
      wider[std::lround(sums.temperature / sums.frames / step_k_)].add(sums);
    steps_ = std::move(wider);
  }
}

std::optional<ThermalTrend> ThermalSeries::trend() const {
  ThermalTrend trend;
  for (const auto& [key, sums] : steps_) {
    ThermalReading& step =
        trend.steps.emplace_back(ThermalReading{.temperature_c = sums.temperature / sums.frames,
                                                .volume_mm3 = sums.volume / sums.frames,
                                                .frames = static_cast<std::uint64_t>(sums.frames)});
    if (sums.tensions > 0) {
      step.tension_mn_per_m = sums.tension / sums.tensions;
      step.tension_uncertainty_mn_per_m = sums.uncertainty / sums.tensions;
    }
    if (sums.densities > 0) step.density_kg_per_m3 = sums.density / sums.densities;
    trend.reference_c += step.temperature_c / static_cast<double>(steps_.size());
  }
  std::vector<Vec2> tensions, volumes, densities;
  double uncertain_shares = 0;
  for (const ThermalReading& step : trend.steps) {
    const double from_reference_k = step.temperature_c - trend.reference_c;
    volumes.push_back({from_reference_k, step.volume_mm3});
    if (step.tension_mn_per_m) {
      tensions.push_back({from_reference_k, *step.tension_mn_per_m});
      uncertain_shares += *step.tension_uncertainty_mn_per_m / *step.tension_mn_per_m;
    }
    if (step.density_kg_per_m3) densities.push_back({from_reference_k, *step.density_kg_per_m3});
  }
  const std::optional<Line> volume = line_through(volumes);
  if (!volume) return std::nullopt;
  if (const std::optional<Line> tension = line_through(tensions)) {
    trend.tension_mn_per_m = tension->value;
    trend.tension_slope_mn_per_m_k = tension->slope;
    if (const auto count = static_cast<double>(tensions.size()); count > 2) {
      trend.tension_slope_uncertainty_mn_per_m_k =
          std::hypot(small_sample_factor(count - 2) * tension->slope.sd,
                     tension->slope.value * uncertain_shares / count);
    }
    warn_of(*tension, "tension", trend.warnings);
  }
  trend.volume_mm3 = volume->value;
  trend.expansion_per_k = {volume->slope.value / volume->value.value,
                           volume->slope.sd / volume->value.value};
  warn_of(*volume, "volume", trend.warnings);
  if (const std::optional<Line> density = line_through(densities)) {
    trend.density_kg_per_m3 = density->value.value;
  } else {
    trend.warnings.emplace_back(ResultWarning::kMassUnknown);
  }
  if (trend.steps.size() < 3) trend.warnings.emplace_back(ResultWarning::kTwoTemperatures);
  return trend;
}

}  // namespace tensio
