// Works out what a frame passes on to rheology about its camera.
#pragma once

#include "measure/sensitivity.h"
#include "model/camera_effects.h"

namespace tensio {

// The standard uncertainties that the appraisal has found for this frame.
struct FrameDoubts {
  bool scaled_by_needle = false;
  double aspect_sd_share = 0;
  double radial_sd_share = 0;
  double edge_sd_px = 0;
  double scale_sd_share = 0;  // of tension, from the scale and the density
};

CameraEffects effects_of(const DropFit& drop, const Sensitivity& sensitivity,
                         const FrameDoubts& doubts);

}  // namespace tensio
