// A skin's moduli from frames at rest and frames under strain. docs/skins.md defines each quantity.
//
//   const SkinResult result = fit_skin(facts, {.frames = rest}, burst, frequency_hz);
//   if (result.moduli) use(result.moduli->values[kShear]);
#pragma once

#include "model/diagnostics.h"
#include "skin/skin_errors.h"

namespace tensio {

struct SkinRest {
  std::vector<SkinFrame> frames;
  bool was_still = true;
};

// Lengths are in pixels.
struct SkinModuli {
  SkinValues values{};
  SkinErrors errors;
  double poisson_ratio = 0;
  double poisson_ratio_uncertainty = 0;
  double rest_tension_mn_per_m = 0;
  double rest_area_px2 = 0;
  std::optional<double> strain_amplitude;
  std::vector<SkinShape> extremes;  // the most compressed and the most stretched, if it was either
  std::optional<SkinShape> wrinkling;  // the state in which compression would first wrinkle it
};

struct SkinResult {
  bool provisional = false;
  double start_s = 0;
  double end_s = 0;
  double frequency_hz = 0;  // 0 for a deformation that is not an oscillation
  std::optional<double> reference_s;
  SkinFacts facts;
  std::optional<SkinModuli> moduli;
  std::vector<Diagnostic> warnings;
};

// There has to be a frame. Without a rest, an oscillation is measured against its mean outline.
SkinResult fit_skin(const SkinFacts& facts, const SkinRest& rest, SkinFrames frames,
                    double frequency_hz);

}  // namespace tensio
