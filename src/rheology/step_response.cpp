#include "rheology/step_response.h"

#include <algorithm>
#include <cmath>

#include "common/least_squares.h"
#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

constexpr double kLeastStrain = 0.01;
constexpr double kLeastBand = 0.002;  // of the area: what a hold stays within
constexpr double kBandInSd = 5;
constexpr double kLeastStepInBands = 3;
constexpr double kHoldMemory = 0.05;  // the share of the newest reading in a hold's level
constexpr std::size_t kLongestSpike = 2;

constexpr std::size_t kFewestBefore = 8;
constexpr std::size_t kFewestAfter = 25;
constexpr double kLongestRampShare = 0.1;  // of the hold
constexpr double kMostCreepShare = 0.25;   // of the step, during the hold

constexpr double kSettledInTimes = 8;
constexpr double kMostFittedPoints = 600;

// From successive differences, which neither a step nor a relaxation disturbs.
double noise_of(Readings readings, double Reading::*member) {
  return kSdPerMedianDeviation / std::sqrt(2.0) *
         sampled_median<255>(readings.size() - 1, [&](std::size_t i) {
           return std::optional<float>(std::abs(readings[i + 1].*member - readings[i].*member));
         });
}

double median_of(Readings readings, double Reading::*member) {
  std::vector<double> values;
  values.reserve(readings.size());
  for (const Reading& reading : readings) values.push_back(reading.*member);
  return median(std::move(values));
}

std::vector<Readings> holds_in(Readings readings, double band) {
  std::vector<Readings> holds;
  for (std::size_t first = 0; first < readings.size();) {
    double level = readings[first].area;
    std::size_t end = first + 1;
    for (std::size_t i = end; i < readings.size() && i <= end + kLongestSpike; ++i) {
      if (std::abs(readings[i].area - level) > band * level) continue;
      level = std::lerp(level, readings[i].area,
                        std::max(kHoldMemory, 1.0 / static_cast<double>(i - first + 1)));
      end = i + 1;
    }
    if (end - first >= kFewestBefore) holds.push_back(readings.subspan(first, end - first));
    first = end;
  }
  return holds;
}

// Finely at the start and coarsely later, so that any relaxation time is resolved.
std::vector<Reading> thinned_with_time(Readings hold) {
  std::vector<Reading> points;
  constexpr double kPointsPerDoubling = kMostFittedPoints / 12;
  for (std::size_t first = 0, count = kPointsPerDoubling; first < hold.size();
       first += count, count *= 2) {
    const Readings part = hold.subspan(first, std::min(count, hold.size() - first));
    const double bin_s = (part.back().time_s - part.front().time_s) / kPointsPerDoubling;
    for (const Reading& point : thinned(part, bin_s)) points.push_back(point);
  }
  return points;
}

// tension = final + excess * exp(-t / time), fitted again without the spikes that the first fit
// shows.
void fit_relaxation(Readings hold, double tension_before, double ramp_s, StepResponse& step) {
  const double span_s = step.end_s - step.start_s;
  const double noise = std::max(noise_of(hold, &Reading::tension_mn_per_m), 1e-9);
  const double last = median_of(hold.last(hold.size() / 5), &Reading::tension_mn_per_m);
  const double first = median_of(hold.first(3), &Reading::tension_mn_per_m);
  step.initial_modulus_mn_per_m = (first - tension_before) / step.strain;
  std::vector<Reading> points = thinned_with_time(hold);
  const auto faded = std::ranges::find_if(points, [&](const Reading& point) {
    return std::abs(point.tension_mn_per_m - last) < 0.37 * std::abs(first - last);
  });
  const double guess_s = faded != points.end() && faded != points.begin()
                             ? faded->time_s - step.start_s
                             : 0.1 * span_s;

  LeastSquaresFit fit;
  double scatter = 0;
  for (int round = 0; round < 2; ++round) {
    fit = least_squares(
        {{last, 1e-4}, {first - last, 1e-4}, {std::log(guess_s), 1e-4}},
        [&](const auto& values, auto& residuals) {
          for (const Reading& point : points) {
            const double model = values[0] + values[1] * std::exp((step.start_s - point.time_s) /
                                                                  std::exp(values[2]));
            residuals.push_back((model - point.tension_mn_per_m) * std::sqrt(point.count) / noise);
          }
        });
    if (fit.status == FitStatus::kUndetermined) break;
    scatter = std::sqrt(fit.squares() / static_cast<double>(points.size() - 3));
    constexpr double kSpikeInSd = 4;
    std::size_t index = 0;
    std::erase_if(points, [&](const Reading&) {
      return std::abs(fit.residuals[index++]) > kSpikeInSd * scatter;
    });
  }
  constexpr double kMostRelativeSd = 0.3;
  const double relative_sd =
      fit.converged() ? std::max(scatter, 1.0) * std::sqrt(fit.variances[2]) : INFINITY;
  if (!(relative_sd < kMostRelativeSd)) {
    step.warnings.emplace_back(ResultWarning::kNoRelaxation);
    return;
  }
  const double time_s = std::exp(fit.values[2]);
  step.relaxation_time_s = {time_s, time_s * relative_sd};
  step.initial_modulus_mn_per_m = (fit.values[0] + fit.values[1] - tension_before) / step.strain;
  step.final_modulus_mn_per_m = (fit.values[0] - tension_before) / step.strain;
  constexpr double kPoorScatter = 2;
  constexpr double kLeastTimesApart = 3;
  if (scatter > kPoorScatter && scatter * noise > 0.005 * std::abs(fit.values[1])) {
    step.warnings.emplace_back(ResultWarning::kNotOneExponential);
  }
  if (span_s < kLeastTimesApart * time_s) step.warnings.emplace_back(ResultWarning::kShortHold);
  if (time_s < kLeastTimesApart * ramp_s) step.warnings.emplace_back(ResultWarning::kSlowStep);
}

}  // namespace

std::vector<StepResponse> find_steps(Readings readings, double after_s, bool complete) {
  std::vector<StepResponse> steps;
  if (readings.size() < kFewestBefore + kFewestAfter) return steps;
  const double band =
      std::max(kLeastBand, kBandInSd * noise_of(readings, &Reading::area) / readings.back().area);
  const std::vector<Readings> holds = holds_in(readings, band);
  for (std::size_t i = 1; i < holds.size(); ++i) {
    const Readings before = holds[i - 1].last(kFewestBefore);
    const Readings hold = holds[i];
    if (hold.size() < kFewestAfter || hold.front().time_s <= after_s) continue;
    const double area = median_of(hold.first(kFewestAfter), &Reading::area);
    StepResponse step{hold.front().time_s, hold.back().time_s,
                      std::log(area / median_of(before, &Reading::area))};
    const double ramp_s = step.start_s - before.back().time_s;
    const double creep = std::log(median_of(hold.last(kFewestBefore), &Reading::area) / area);
    if (std::abs(step.strain) < std::max(kLeastStrain, kLeastStepInBands * band) ||
        ramp_s > kLongestRampShare * (step.end_s - step.start_s) ||
        std::abs(creep) > kMostCreepShare * std::abs(step.strain)) {
      continue;
    }
    fit_relaxation(hold, median_of(before, &Reading::tension_mn_per_m), ramp_s, step);
    const bool over = complete || i + 1 < holds.size();
    const bool settled =
        step.relaxation_time_s &&
        step.end_s - step.start_s > kSettledInTimes * step.relaxation_time_s->value;
    if (over || settled) steps.push_back(std::move(step));
  }
  return steps;
}

}  // namespace tensio
