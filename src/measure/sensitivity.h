// How a fit answers to errors in the outline, to first order. The part of an error that looks like
// another drop changes tension and area. The rest stays in the residuals, where it can be learnt.
#pragma once

#include "measure/drop_fit.h"

namespace tensio {

// Ways in which the edge points may have to be corrected, in the units of a Calibration. The radial
// term is a share at the corners, and the edge's offset is outward in pixels.
enum Correction { kAspect, kSkew, kReadout, kRadial, kEdgeOffset, kCorrections };

struct Sensitivity {
  static constexpr int kBins = 40;  // into which the outline is divided

  // The changes of logarithms for one unit more of a correction. Lengths are in pixels.
  struct Response {
    double tension = 0;
    double area = 0;
    double needle_width = 0;
  };

  // The mean residual of each bin, weighted so that a pattern's norm is its rms in pixels.
  using Pattern = std::array<double, kBins>;

  std::array<Response, kCorrections> per;
  std::array<Pattern, kCorrections> patterns{};  // what a unit more of each adds to the residuals
  Pattern residuals{};

  // These two errors are of ln(tension).
  double random_sd = 0;
  double per_pattern_px = 0;  // for the error pattern that mimics tension best, by its rms
};

// This function does not allocate.
Sensitivity sensitivity_of(const DropFit& drop);

}  // namespace tensio
