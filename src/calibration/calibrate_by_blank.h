// A clean liquid has no modulus. Whatever one it shows while it oscillates is the instrument's own,
// and that fixes what shapes alone cannot tell: radial distortion, and where the edge lies. With
// several frequencies, the part that grows with frequency is inertia and drag.
#pragma once

#include <functional>

#include "calibration/calibrate.h"
#include "measure/camera_learner.h"
#include "rheology/series/modulus.h"

namespace tensio {

// One pass over the film with a fixed calibration. Numbers are means over the frames with a
// tension.
struct BlankPass {
  std::vector<Modulus> bursts;
  CameraEstimate camera;
  CameraEffects effects{};
  double tension_mn_per_m = 0;
  double tension_drift_mn_per_m = 0;  // from the first frame to the last
  double px_per_mm = 0;
  double blur_px = 0;
  double clipping_px = 0;
  double edge_sd_px = 0;  // that the effects stand for
  double residual_px = 0;
  Region covered;
};

struct BlankResult {
  CalibrationResult result;
  BlankPass before;
  BlankPass after;
};

// `pass` measures the whole film, and is called about four times. `start` has a scale unless the
// needle gives one or `finds_scale`, which needs the tension. Throws CalibrationFailure.
struct Blank {
  Calibration start;
  std::optional<double> tension_mn_per_m;
  bool finds_scale = false;
  std::function<BlankPass(const Calibration&)> pass;
};

BlankResult calibrate_by_blank(const Blank& blank);

}  // namespace tensio
