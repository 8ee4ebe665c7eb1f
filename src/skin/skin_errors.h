// The random error and the whole uncertainty of a skin's moduli.
#pragma once

#include "skin/skin_problem.h"

namespace tensio {

// The known facts of the rig. Each `sd` is a standard uncertainty.
struct SkinFacts {
  SkinLaw law = SkinLaw::kHencky;
  double weight_mn_per_m_px2 = 0;  // the density difference times gravity
  double px_per_mm = 1;
  double needle_px = 0;  // its width, if that gives the scale
  OutlineView view;
  double aspect_sd = 0;
  double readout_sd_s = 0;
  double scale_sd_share = 0;  // of any tension
  bool inter_frame = false;   // the film was compressed between frames
};

struct SkinErrors {
  SkinValues random{};
  SkinValues whole{};
  double misfit_px = 0;  // beyond what the noise leaves
};

struct SkinEvidence {
  const SkinFacts& facts;
  const Postures& rest;
  const Postures& postures;
  double rest_aspect_share = 0;  // its apparent one
  double drift_mn_per_m_per_s = 0;
};

// `problem` must have been solved.
SkinErrors errors_of(const SkinProblem& problem, const SkinEvidence& evidence);

}  // namespace tensio
