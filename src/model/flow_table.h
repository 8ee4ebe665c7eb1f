// The false modulus that inertia and drag gave a clean liquid, against frequency.
#pragma once

#include <complex>
#include <vector>

namespace tensio {

struct FlowTable {
  struct Point {
    double frequency_hz = 0;
    std::complex<double> modulus_mn_per_m;
    double sd_mn_per_m = 0;
  };

  std::vector<Point> points;    // by rising frequency; none, or at least two
  double tension_mn_per_m = 0;  // of that liquid
};

}  // namespace tensio
