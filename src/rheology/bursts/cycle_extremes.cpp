#include "rheology/bursts/cycle_extremes.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr double kMostPointsOfACycle = 64;
constexpr std::size_t kFewestPointsOfACycle = 8;

// The least tension counts as reached within this share of the cycle's range.
constexpr double kReachedShare = 0.02;

// The top of a parabola through the highest of sign * tension and its neighbours.
double peak_of(const std::vector<Reading>& points, int sign) {
  const auto height = [sign](const Reading& point) { return sign * point.tension_mn_per_m; };
  const auto top = std::ranges::max_element(points, {}, height);
  const double before = height(top == points.begin() ? points.back() : top[-1]);
  const double after = height(top + 1 == points.end() ? points.front() : top[1]);
  const double bend = 2 * height(*top) - before - after;
  // At the edge of a plateau one neighbour is level, and a parabola would overshoot.
  const double beyond = height(top - points.begin() < 2 ? top[std::ssize(points) - 2] : top[-2]);
  const double further = height(points.end() - top <= 2 ? top[2 - std::ssize(points)] : top[2]);
  const bool is_round = std::min(before - beyond, after - further) > bend / 2;
  return sign * (height(*top) + (is_round && bend > 0 ? square(after - before) / (8 * bend) : 0));
}

}  // namespace

std::optional<CycleExtremes> extremes_of(Readings cycle, double period_s) {
  std::vector<Reading> points = without_spikes(thinned(cycle, period_s / kMostPointsOfACycle));
  if (points.size() < kFewestPointsOfACycle) return std::nullopt;
  // A last reading that repeats the first one's phase would hide its neighbour.
  if (points.back().time_s - points.front().time_s >
      period_s * (1 - 0.5 / static_cast<double>(points.size())))
    points.pop_back();
  CycleExtremes result{peak_of(points, -1), peak_of(points, 1)};
  std::rotate(points.begin(), std::ranges::max_element(points, {}, &Reading::area), points.end());
  const double largest = points.front().area;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Reading& next = points[(i + 1) % points.size()];
    result.hysteresis_mj_per_m2 += (points[i].tension_mn_per_m + next.tension_mn_per_m) / 2 *
                                   (next.area - points[i].area) / largest;
  }
  const double reached =
      std::ranges::min(points, {}, &Reading::tension_mn_per_m).tension_mn_per_m +
      kReachedShare * (result.most_tension_mn_per_m - result.least_tension_mn_per_m);
  const auto at = std::ranges::find_if(
      points, [&](const Reading& point) { return point.tension_mn_per_m <= reached; });
  if (at == points.begin()) return result;
  const double share =
      (at[-1].tension_mn_per_m - reached) / (at[-1].tension_mn_per_m - at->tension_mn_per_m);
  result.compression_to_least = 1 - std::lerp(at[-1].area, at->area, share) / largest;
  return result;
}

}  // namespace tensio
