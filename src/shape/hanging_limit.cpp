#include "shape/hanging_limit.h"

#include <algorithm>
#include <cmath>

#include "shape/young_laplace.h"

namespace tensio {

double largest_hanging_volume(double rim_radius) {
  constexpr int kShapes = 80;
  constexpr int kIntervals = 200;
  constexpr double kLeastRadius = 0.1;  // at the apex
  constexpr double kMostRadius = 2.5;
  double largest = 0;
  for (int shape = 0; shape <= kShapes; ++shape) {
    const double radius =
        kLeastRadius * std::pow(kMostRadius / kLeastRadius, 1.0 * shape / kShapes);
    const auto points =
        integrate_profile({radius, -radius * radius}, std::min(5 * radius, 6.0), kIntervals);
    // Up to where the neck, if there is one, has widened to the rim again. A second bulge is
    // unstable.
    int crossings = 0;
    for (int i = 1; i <= kIntervals && crossings < 3 && points[i].angle_rad > 0; ++i) {
      const double share = (rim_radius - points[i - 1].x) / (points[i].x - points[i - 1].x);
      if (!(share >= 0 && share < 1)) continue;
      ++crossings;
      largest = std::max(largest, std::lerp(points[i - 1].volume, points[i].volume, share));
    }
  }
  return largest;
}

}  // namespace tensio
