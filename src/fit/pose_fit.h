// Levenberg-Marquardt on orthogonal distances for apex, size, shape and tilt (Zholob et al. 2012,
// eq. 11), with Tukey's biweight so that dirt and the holder have no pull. It does not allocate.
//
//   const std::optional<PoseFit> fit = fit_pose(points, last_pose, {});
//   if (fit && fit->converged) use(fit->pose.beta());
#pragma once

#include <optional>

#include "fit/residual_kernel.h"

namespace tensio {

// A prior that no outline outweighs.
inline constexpr double kHeldAxisSdRad = 1e-6;

struct PoseFitOptions {
  // The loss is scaled to the median residual, but to no less than this many standard deviations.
  double least_scale = 0.7;

  // Priors about the starting pose. The defaults only keep a sphere, which has no axis, and a
  // shallow cap, which has no shape, solvable: any drop outweighs them a million times.
  double shape_index_sd = 3;
  double axis_sd_rad = 0.3;

  // Steps smaller than this many standard errors end the fit.
  double tolerance_sd = 1;
  int most_iterations = 40;
  // If the start probably misses the points by no more than this, a shorter way is tried first.
  std::optional<double> start_off_in_sd;
};

struct PoseFit {
  DropPose pose;
  bool converged = false;
  PoseMatrix covariance{};  // scaled to the scatter that the residuals show
  double residual_px = 0;   // rms over the inliers
  double cutoff = 0;        // a point is an inlier if residual times precision is below this
  int inliers = 0;
};

// The fit, or nothing if too few points lie near the profile to determine it.
std::optional<PoseFit> fit_pose(OutlinePoints& points, const DropPose& start,
                                const PoseFitOptions& options);

}  // namespace tensio
