#include "rheology/strokes/step_response.h"

#include <algorithm>
#include <cmath>

#include "common/statistics.h"
#include "rheology/strokes/step_fit.h"

namespace tensio {
namespace {

constexpr double kLeastStrain = 0.01;
constexpr double kLeastBand = 0.002;  // of the area: what a hold stays within
constexpr double kBandInSd = 5;
constexpr double kLeastStepInBands = 3;
constexpr double kLeastStepInWanders = 8;
constexpr double kHoldMemory = 0.05;  // the share of the newest reading in a hold's level
constexpr std::size_t kLongestSpike = 2;

constexpr std::size_t kFewestBefore = 8;
constexpr std::size_t kFewestAfter = 25;
constexpr double kLongestRampShare = 0.1;  // of the hold
constexpr double kMostCreepShare = 0.25;   // of the step, during the hold

constexpr double kSettledInTimes = 8;
constexpr double kMostHoldsBefore = 2;  // of which the drift is fitted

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

// About its median, so that slow wandering counts too.
double wander_of(Readings hold) {
  const double middle = median_of(hold, &Reading::area);
  return kSdPerMedianDeviation / middle * sampled_median<255>(hold.size(), [&](std::size_t i) {
           return std::optional<float>(std::abs(hold[i].area - middle));
         });
}

// An area with few digits that drifts goes in stairs.
bool is_one_digit(double from, double to) {
  return std::ranges::any_of(std::array{0.1, 0.01, 0.001}, [&](double digit) {
    return std::abs(std::abs(to - from) / digit - 1) < 1e-6 &&
           std::abs(std::remainder(from / digit, 1)) < 1e-6;
  });
}

// A film at rest resists a change of its area, or at most lets it be.
void withhold_the_impossible(StepResponse& step) {
  constexpr double kClearInSd = 3;
  const auto is_negative = [](const Estimate& modulus) {
    return modulus.value < -kClearInSd * modulus.sd;
  };
  const Estimate& initial = step.initial_modulus_mn_per_m;
  if (std::abs(initial.value) <= kClearInSd * initial.sd)
    step.warnings.emplace_back(ResultWarning::kUnderTheNoise);
  if (is_negative(initial)) step.warnings.emplace_back(ResultWarning::kNegativeStorage);
  std::optional<Estimate>& last = step.final_modulus_mn_per_m;
  if (!last || last->value >= 0) return;
  constexpr double kRoundingShare = 0.02;
  if (!is_negative(*last) || last->value > -kRoundingShare * initial.value) {
    last = {0, std::max(last->sd, -last->value / 2)};
    return;
  }
  last.reset();
  step.relaxation_time_s.reset();
  if (!is_negative(initial)) step.warnings.emplace_back(ResultWarning::kRelaxesTooFar);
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
    const double area_before = median_of(before, &Reading::area);
    const double strain = std::log(area / area_before);
    StepResponse step{.start_s = hold.front().time_s,
                      .end_s = hold.back().time_s,
                      .moved_s = before.back().time_s};
    const double creep = std::log(median_of(hold.last(kFewestBefore), &Reading::area) / area);
    if (std::abs(strain) <
            std::max({kLeastStrain, kLeastStepInBands * band,
                      kLeastStepInWanders *
                          std::max(wander_of(hold), wander_of(holds[i - 1].last(std::min(
                                                        holds[i - 1].size(), hold.size()))))}) ||
        step.start_s - step.moved_s > kLongestRampShare * (step.end_s - step.start_s) ||
        std::abs(creep) > kMostCreepShare * std::abs(strain) || is_one_digit(area_before, area)) {
      continue;
    }
    // A median has a quarter more error than a mean.
    step.strain = {strain, 1.25 * noise_of(hold, &Reading::area) / area *
                               std::sqrt(1.0 / kFewestBefore + 1.0 / kFewestAfter)};
    // A hold that itself followed a step starts with that one's relaxation.
    const Readings earlier =
        i > 1 ? holds[i - 1].last(std::max(kFewestBefore, holds[i - 1].size() / 2)) : holds[i - 1];
    fit_step(between(earlier,
                     std::min(before.front().time_s,
                              step.moved_s - kMostHoldsBefore * (step.end_s - step.start_s)),
                     INFINITY),
             hold, step);
    withhold_the_impossible(step);
    const bool over = complete || i + 1 < holds.size();
    const bool settled =
        step.relaxation_time_s &&
        step.end_s - step.start_s > kSettledInTimes * step.relaxation_time_s->value;
    if (over || settled) steps.push_back(std::move(step));
  }
  return steps;
}

}  // namespace tensio
