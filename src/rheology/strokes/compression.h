// Tension against area while the area goes one way: a trough's isotherm, a ramp, or one stroke of a
// large cycle.
#pragma once

#include <optional>
#include <vector>

#include "rheology/series/modulus.h"
#include "rheology/series/reading.h"

namespace tensio {

struct Compression {
  struct Point {
    double area = 0;
    double tension_mn_per_m = 0;
    Estimate modulus_mn_per_m;  // d tension / d ln(area)
  };

  double start_s = 0;
  double end_s = 0;
  bool is_of_a_cycle = false;
  std::vector<Point> points;  // in the order of time
  Point stiffest;
  std::optional<Point> collapse;
};

// The spans that start after `after_s`, in which the area changes smoothly by 5 % or more.
// Unless the readings are `complete`, they count only once a rest as long as the last has followed.
std::vector<Compression> find_ramps(Readings readings, double after_s, bool complete);

// The last whole compression among the readings of a burst; nothing if it is small.
std::optional<Compression> last_stroke(Readings burst, double period_s);

}  // namespace tensio
