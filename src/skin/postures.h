// Many frames as a few mean outlines, which is all that a skin's fit needs. So its cost does not
// grow with the rate of the camera.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "model/skin_outline.h"

namespace tensio {

struct SkinFrame {
  double time_s = 0;
  Outline outline;

  // These values come from the frame's Young-Laplace fit. They only sort the frames, and say where
  // to start.
  double log_area_px2 = 0;
  double log_volume_px3 = 0;
  double apex_radius_px = 0;
  double beta = 0;
  double height_px = 0;
};

using SkinFrames = std::span<const SkinFrame>;

// `sum` plus `share` times `more`, in every part.
void add_share(SkinFrame& sum, double share, const SkinFrame& more);

struct Posture {
  SkinFrame mean;
  double weight = 1;
  std::complex<double> turn;   // its phase in the cycle
  std::vector<double> shares;  // of each frame in it
};

// A place that many frames do not show is not seen in any posture.
struct Postures {
  std::vector<Posture> all;
  double frequency_hz = 0;       // 0 unless they are the phases of a cycle
  std::vector<Outline> scatter;  // of each frame, about what the postures make of it
};

// Sorts the frames by volume, in at most this many groups. There has to be a frame.
Postures postures_by_volume(SkinFrames frames, int groups);

// Sorts the frames by phase, from a trend and the first harmonics. There are no postures if the
// frames do not fix those.
Postures postures_by_phase(SkinFrames frames, double frequency_hz);

}  // namespace tensio
