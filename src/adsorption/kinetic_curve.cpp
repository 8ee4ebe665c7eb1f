#include "adsorption/kinetic_curve.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tensio {

std::vector<Reading> thinned_by_age(Readings readings, double share, double least_s) {
  std::vector<Reading> means;
  while (!readings.empty()) {
    const double age_s = readings.front().time_s;
    const Readings run = between(readings, age_s, age_s + std::max(share * age_s, least_s));
    means.push_back(thinned(run, INFINITY).front());
    readings = readings.subspan(run.size());
  }
  return means;
}

void KineticCurve::add(const Reading& reading) {
  constexpr std::size_t kMostReadings = 8192;
  constexpr double kRunShare = 0.005;
  constexpr double kShortestRunShare = 1e-6;  // of the whole time
  if (readings_.size() == kMostReadings)
    readings_ = thinned_by_age(readings_, kRunShare, kShortestRunShare * reading.time_s);
  readings_.push_back(reading);
}

void KineticCurve::forget_from(double age_s) {
  while (!readings_.empty() && readings_.back().time_s >= age_s) readings_.pop_back();
}

double KineticCurve::count() const {
  return std::accumulate(readings_.begin(), readings_.end(), 0.0,
                         [](double sum, const Reading& reading) { return sum + reading.count; });
}

}  // namespace tensio
