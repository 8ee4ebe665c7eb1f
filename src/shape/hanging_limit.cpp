#include "shape/hanging_limit.h"

#include <algorithm>
#include <cmath>

#include "shape/young_laplace.h"

namespace tensio {
namespace {

// The profile counts up to where the neck, if there is one, has widened to the rim again. A second
// bulge is unstable.
double largest_with_apex(double apex_radius, double rim_radius) {
  constexpr int kIntervals = 200;
  const auto points = integrate_profile({apex_radius, -apex_radius * apex_radius},
                                        std::min(8 * apex_radius, 6.0), kIntervals);
  double volume = 0;
  int crossings = 0;
  for (int i = 1; i <= kIntervals && crossings < 3 && points[i].angle_rad > 0; ++i) {
    const double share = (rim_radius - points[i - 1].x) / (points[i].x - points[i - 1].x);
    if (!(share >= 0 && share < 1)) continue;
    ++crossings;
    volume = std::lerp(points[i - 1].volume, points[i].volume, share);
  }
  return volume;
}

}  // namespace

// The peak is narrow, since the neck only just fits the rim there. So each round looks closer.
double largest_hanging_volume(double rim_radius) {
  constexpr int kRounds = 3;
  constexpr int kShapesEachSide = 10;
  double best_radius = 0.5;
  double reach = 5;  // a factor, either way
  double largest = 0;
  for (int round = 0; round < kRounds; ++round) {
    const double middle = best_radius;
    reach = std::pow(reach, 1.0 / kShapesEachSide);
    for (int shape = -kShapesEachSide; shape <= kShapesEachSide; ++shape) {
      const double radius = middle * std::pow(reach, shape);
      if (const double volume = largest_with_apex(radius, rim_radius); volume > largest) {
        largest = volume;
        best_radius = radius;
      }
    }
  }
  return largest;
}

}  // namespace tensio
