#include "methods/energy/energy_shift.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "common/statistics.h"
#include "methods/energy/energy_fit.h"

namespace tensio {

std::vector<GuidePoint> points_along(Vec2 from, Vec2 to, Vec2 outward, int count) {
  std::vector<GuidePoint> points(count);
  for (int i = 0; i < count; ++i) points[i] = {from + (i + 0.5) / count * (to - from), outward};
  return points;
}

std::optional<Shift> shift_of(const ImageEnergy& energy, const std::vector<GuidePoint>& points,
                              const std::vector<double>& gains, double width_px) {
  const ContourPull pull = energy.pull_on(points, width_px);
  std::vector<std::size_t> known;
  std::vector<double> sizes_px;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (std::isnan(pull.outward_px[i])) continue;
    known.push_back(i);
    sizes_px.push_back(std::abs(pull.outward_px[i]));
  }
  if (known.size() < kShiftPoints / 8) return std::nullopt;
  const double scatter_px = kSdPerMedianDeviation * median(sizes_px);
  double products = 0;
  double squares = 0;
  for (const std::size_t i : known) {
    if (std::abs(pull.outward_px[i]) > 4 * scatter_px) continue;
    products += gains[i] * pull.outward_px[i];
    squares += square(gains[i]);
  }
  const double spacing_px = length(points[1].position - points[0].position);
  const double alike = std::max(kMemoryInSd * energy.smoothing_px() / spacing_px, 1.0);
  return Shift{products / squares, scatter_px * std::sqrt(alike / squares), scatter_px,
               pull.contrast};
}

std::optional<Shift> shift_of_line(const ImageEnergy& energy, Vec2 from, Vec2 to, Vec2 outward,
                                   double width_px) {
  return shift_of(energy, points_along(from, to, outward, kShiftPoints),
                  std::vector<double>(kShiftPoints, 1), width_px);
}

}  // namespace tensio
