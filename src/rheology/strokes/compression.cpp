#include "rheology/strokes/compression.h"

#include <algorithm>
#include <cmath>

#include "common/line_sums.h"
#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

// The smallest change of ln(area) that counts as a ramp.
constexpr double kLeastRamp = 0.05;
constexpr double kLeastStroke = 0.15;
constexpr double kLeastReversal = 0.01;

constexpr std::size_t kFewestInARamp = 20;
constexpr std::size_t kFewestInAStroke = 10;
constexpr double kMostJumpShare = 0.2;  // of the whole change; a larger one is a step
constexpr double kRestShare = 0.003;

constexpr double kCurvePoints = 100;
constexpr int kWidestHalfWindow = 8;
constexpr double kGoodSlopeShare = 0.05;

// After its stiffest point a film has collapsed once its modulus stays under this share.
constexpr double kCollapsedShare = 0.25;
constexpr double kLeastPlateauShare = 0.08;  // of the whole change
constexpr double kClearSlopeInSd = 5;

// The error takes in the noise of both quantities, and the curve's bend within the window.
Estimate slope_in(std::span<const Reading> window, double tension_sd) {
  LineSums line;
  for (const Reading& point : window)
    line.add(std::log(point.area / window[0].area), point.tension_mn_per_m);
  if (!(line.spread() > 0)) return {0, INFINITY};
  double squares = 0;
  for (const Reading& point : window)
    squares += square(point.tension_mn_per_m - line.at_zero() -
                      line.slope() * std::log(point.area / window[0].area));
  return {line.slope(), std::max(tension_sd, std::sqrt(squares / std::max(line.count - 2, 1.0))) /
                            std::sqrt(line.spread())};
}

void find_collapse(Compression& curve) {
  const std::vector<Compression::Point>& points = curve.points;
  const Estimate peak = curve.stiffest.modulus_mn_per_m;
  const double whole = std::log(points.front().area / points.back().area);
  if (whole <= 0 || peak.value < kClearSlopeInSd * peak.sd) return;
  for (auto point = points.begin(); point != points.end(); ++point) {
    if (point->area >= curve.stiffest.area ||
        point->modulus_mn_per_m.value > kCollapsedShare * peak.value ||
        point->modulus_mn_per_m.sd > kCollapsedShare * peak.value)
      continue;
    const double rest = std::log(point->area / points.back().area);
    if (rest < kLeastPlateauShare * whole || points.end() - point < 3) return;
    // A plateau between two phases is followed by another rise.
    const bool rises_again = std::any_of(point, points.end(), [&](const Compression::Point& later) {
      return later.modulus_mn_per_m.value - 3 * later.modulus_mn_per_m.sd >
             2 * kCollapsedShare * peak.value;
    });
    if (rises_again || point->tension_mn_per_m - points.back().tension_mn_per_m >
                           kCollapsedShare * peak.value * rest)
      continue;
    // The slopes' windows blur the corner, and the tensions do not.
    const double reached = point->tension_mn_per_m +
                           0.01 * (points.front().tension_mn_per_m - point->tension_mn_per_m);
    curve.collapse = *std::ranges::find_if(points, [&](const Compression::Point& each) {
      return each.tension_mn_per_m <= reached || &each == &*point;
    });
    return;
  }
}

std::optional<Compression> curve_of(Readings readings) {
  Compression curve{readings.front().time_s, readings.back().time_s};
  const std::vector<Reading> points =
      without_spikes(thinned(readings, (curve.end_s - curve.start_s) / kCurvePoints));
  const int count = static_cast<int>(points.size());
  if (count < 5) return std::nullopt;
  const double tension_sd = roughness_of(points, &Reading::tension_mn_per_m);
  for (int i = 0; i < count; ++i) {
    Estimate modulus;
    for (int half = 1; half <= std::min(kWidestHalfWindow, count / 8 + 1); ++half) {
      const int first = std::clamp(i - half, 0, count - 2 * half - 1);
      modulus = slope_in(std::span(points).subspan(first, 2 * half + 1), tension_sd);
      if (modulus.sd < kGoodSlopeShare * std::abs(modulus.value)) break;
    }
    if (std::isfinite(modulus.sd))
      curve.points.push_back({points[i].area, points[i].tension_mn_per_m, modulus});
  }
  if (curve.points.empty()) return std::nullopt;
  // The highest of many noisy values would be too high.
  curve.stiffest = std::ranges::max(curve.points, {}, [](const Compression::Point& point) {
    return point.modulus_mn_per_m.value - 2 * point.modulus_mn_per_m.sd;
  });
  find_collapse(curve);
  return curve;
}

// The span without the rests at its ends; empty unless it is a ramp.
Readings ramp_within(Readings span, double noise) {
  const double whole = std::log(span.back().area / span.front().area);
  if (std::abs(whole) < std::max(kLeastRamp, 20 * noise)) return {};
  const double band = std::max(kRestShare * std::abs(whole), 6 * noise);
  const auto rests_at = [&](const Reading& end, std::size_t i) {
    return std::abs(std::log(span[i].area / end.area)) < band;
  };
  std::size_t first = 0, last = span.size() - 1;
  while (rests_at(span.front(), first + 1)) ++first;
  while (rests_at(span.back(), last - 1)) --last;
  if (last < first + kFewestInARamp) return {};
  for (std::size_t i = first; i < last; ++i) {
    if (std::abs(std::log(span[i + 1].area / span[i].area)) > kMostJumpShare * std::abs(whole))
      return {};
  }
  return span.subspan(first, last - first + 1);
}

}  // namespace

std::vector<Compression> find_ramps(Readings readings, double after_s, bool complete) {
  std::vector<Compression> ramps;
  readings = between(readings, after_s, INFINITY);
  if (readings.size() < kFewestInARamp) return ramps;
  const auto [smallest, largest] = std::ranges::minmax(readings, {}, &Reading::area);
  if (std::log(largest.area / smallest.area) < kLeastRamp) return ramps;
  const std::vector<Reading> all = without_spikes(readings);
  if (all.size() < kFewestInARamp) return ramps;
  const double noise = kSdPerMedianDeviation / std::sqrt(6.0) *
                       sampled_median<255>(all.size() - 2, [&](std::size_t i) {
                         return std::optional<float>(std::abs(
                             std::log(all[i].area * all[i + 2].area / square(all[i + 1].area))));
                       });
  std::vector<Readings> found;
  std::size_t sure = 0;
  const auto take = [&](std::size_t from, std::size_t to, std::size_t seen_to) {
    const Readings ramp = ramp_within(Readings(all).subspan(from, to - from + 1), noise);
    if (ramp.empty()) return;
    const double rest_s = all[seen_to].time_s - ramp.back().time_s;
    found.push_back(ramp);
    if (complete || rest_s > ramp.back().time_s - ramp.front().time_s) sure = found.size();
  };
  const double reversal = std::exp(std::max(kLeastReversal, 8 * noise));
  std::size_t lowest = 0, highest = 0;
  int direction = 0;
  for (std::size_t i = 1; i < all.size(); ++i) {
    const double area = all[i].area;
    if (direction >= 0 && area * reversal < all[highest].area) {
      if (direction > 0) take(lowest, highest, i);
      direction = -1;
      lowest = i;
    } else if (direction <= 0 && area > reversal * all[lowest].area) {
      if (direction < 0) take(highest, lowest, i);
      direction = 1;
      highest = i;
    }
    if (direction >= 0 && area >= all[highest].area) highest = i;
    if (direction <= 0 && area <= all[lowest].area) lowest = i;
  }
  if (direction != 0) take(std::min(lowest, highest), std::max(lowest, highest), all.size() - 1);
  for (const Readings ramp : std::span(found).first(sure)) {
    if (auto curve = curve_of(ramp)) ramps.push_back(std::move(*curve));
  }
  return ramps;
}

std::optional<Compression> last_stroke(Readings burst, double period_s) {
  if (burst.empty()) return std::nullopt;
  const std::vector<Reading> points =
      without_spikes(between(burst, burst.back().time_s - 1.8 * period_s, INFINITY));
  const Readings first_cycle = between(points, -INFINITY, burst.back().time_s - 0.7 * period_s);
  if (first_cycle.empty()) return std::nullopt;
  const double largest_s = std::ranges::max(first_cycle, {}, &Reading::area).time_s;
  Readings stroke = between(points, largest_s, largest_s + period_s);
  stroke = {stroke.begin(), std::ranges::min_element(stroke, {}, &Reading::area) + 1};
  if (stroke.size() < kFewestInAStroke ||
      std::log(stroke.front().area / stroke.back().area) < kLeastStroke)
    return std::nullopt;
  std::optional<Compression> curve = curve_of(stroke);
  if (curve) curve->is_of_a_cycle = true;
  return curve;
}

}  // namespace tensio
