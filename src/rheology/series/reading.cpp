#include "rheology/series/reading.h"

#include <algorithm>
#include <cmath>

#include "common/statistics.h"

namespace tensio {
namespace {

constexpr std::size_t kMostReadings = 32768;
constexpr double kAgePerRun = 768;  // leaves under half of that room for 1e11 frames

constexpr std::size_t kFewestToJudge = 3;
constexpr double kSpikeInMedianDeviations = 12;

void absorb(Reading& mean, const Reading& more) {
  mean.count += more.count;
  const double share = more.count / mean.count;
  for (const auto member :
       {&Reading::time_s, &Reading::tension_mn_per_m, &Reading::area, &Reading::residual_px}) {
    mean.*member += share * (more.*member - mean.*member);
  }
  mean.warnings.add(more.warnings);
  if (more.effects[kPixelAspect] == 0) return;
  for (int i = 0; i < kEffects; ++i) mean.effects[i] += share * (more.effects[i] - mean.effects[i]);
}

struct Spread {
  double centre;
  double reach;

  Spread(Readings run, double Reading::*member, std::vector<double>& scratch) {
    scratch.clear();
    for (const Reading& reading : run) scratch.push_back(reading.*member);
    centre = quantile_in_place(std::span(scratch), 0.5);
    for (double& value : scratch) value = std::abs(value - centre);
    reach = kSpikeInMedianDeviations * quantile_in_place(std::span(scratch), 0.6);
  }

  // Values rounded to few digits are often all alike but one, which is no spike.
  [[nodiscard]] bool holds(double value) const {
    return reach == 0 || std::abs(value - centre) <= reach;
  }
};

Reading mean_without_spikes(Readings run, std::vector<double>& scratch) {
  Reading mean{.count = 0};
  if (run.size() >= kFewestToJudge) {
    const Spread tension(run, &Reading::tension_mn_per_m, scratch);
    const Spread area(run, &Reading::area, scratch);
    for (const Reading& reading : run) {
      if (tension.holds(reading.tension_mn_per_m) && area.holds(reading.area))
        absorb(mean, reading);
    }
  }
  if (mean.count == 0) {
    for (const Reading& reading : run) absorb(mean, reading);
  }
  return mean;
}

}  // namespace

Readings between(Readings readings, double from_s, double to_s) {
  const auto first = std::ranges::lower_bound(readings, from_s, {}, &Reading::time_s);
  return {first, std::ranges::upper_bound(first, readings.end(), to_s, {}, &Reading::time_s)};
}

std::vector<Reading> thinned(Readings readings, double bin_s) {
  std::vector<Reading> means;
  std::vector<double> scratch;
  for (std::size_t first = 0; first < readings.size();) {
    std::size_t end = first + 1;
    while (end < readings.size() && readings[end].time_s < readings[first].time_s + bin_s) ++end;
    means.push_back(end == first + 1
                        ? readings[first]
                        : mean_without_spikes(readings.subspan(first, end - first), scratch));
    first = end;
  }
  return means;
}

double noise_of(Readings readings, double Reading::*member) {
  return kSdPerMedianDeviation / std::sqrt(2.0) *
         sampled_median<255>(readings.size() - 1, [&](std::size_t i) {
           return std::optional<float>(std::abs(readings[i + 1].*member - readings[i].*member));
         });
}

double roughness_of(Readings readings, double Reading::*member) {
  return kSdPerMedianDeviation / std::sqrt(6.0) *
         sampled_median<255>(readings.size() - 2, [&](std::size_t i) {
           return std::optional<float>(std::abs(readings[i].*member - 2 * readings[i + 1].*member +
                                                readings[i + 2].*member));
         });
}

double median_of(Readings readings, double Reading::*member) {
  std::vector<double> values;
  values.reserve(readings.size());
  for (const Reading& reading : readings) values.push_back(reading.*member);
  return median(std::move(values));
}

std::vector<Reading> without_spikes(Readings readings) {
  constexpr double kSpikeInSteps = 6;
  if (readings.size() < kFewestToJudge) return {readings.begin(), readings.end()};
  const double tension_reach = kSpikeInSteps * noise_of(readings, &Reading::tension_mn_per_m);
  const double area_reach = kSpikeInSteps * noise_of(readings, &Reading::area);
  std::vector<Reading> kept;
  for (std::size_t i = 0; i < readings.size(); ++i) {
    const auto stands_out = [&](double Reading::*member, double reach) {
      // At either end of the series, the next two readings say where this one should be.
      const std::size_t near = i == 0 ? 1 : i - 1;
      const bool is_end = i == 0 || i + 1 == readings.size();
      const double one = readings[near].*member;
      const double other =
          is_end ? 3 * one - 2 * readings[2 * near - i].*member : readings[i + 1].*member;
      const double value = readings[i].*member;
      return reach > 0 &&
             (value > std::max(one, other) + reach || value < std::min(one, other) - reach);
    };
    if (!stands_out(&Reading::tension_mn_per_m, tension_reach) &&
        !stands_out(&Reading::area, area_reach))
      kept.push_back(readings[i]);
  }
  return kept;
}

void ReadingHistory::add(const Reading& reading) {
  if (readings_.size() >= kMostReadings) {
    double age = 0;
    for (const Reading& kept : all()) age += kept.count;
    const bool crowded = all().size() > kMostReadings / 2;
    std::size_t size = 0;
    for (std::size_t i = first_; i < readings_.size(); ++i) {
      const Reading next = readings_[i];
      age -= next.count;
      // Never across a gap in time, which a mean would fill with a reading that was not there.
      const bool joins =
          crowded && size > 0 && readings_[size - 1].count + next.count <= age / kAgePerRun &&
          (next.time_s - readings_[size - 1].time_s < (reading.time_s - next.time_s) / 128 ||
           size > kMostReadings * 3 / 4);
      if (joins) {
        absorb(readings_[size - 1], next);
      } else {
        readings_[size++] = next;
      }
    }
    readings_.resize(size);
    first_ = 0;
  }
  readings_.push_back(reading);
}

void ReadingHistory::correct(double aspect, double readout_s) {
  for (Reading& reading : std::span(readings_).subspan(first_)) {
    const CameraEffects& per = reading.effects;
    reading.tension_mn_per_m *=
        std::exp(aspect * per[kTensionPerAspect] + readout_s * per[kTensionPerReadoutS]);
    reading.area *= std::exp(aspect * per[kAreaPerAspect] + readout_s * per[kAreaPerReadoutS]);
  }
}

void ReadingHistory::forget_before(double time_s) {
  while (first_ < readings_.size() && readings_[first_].time_s < time_s) ++first_;
}

}  // namespace tensio
