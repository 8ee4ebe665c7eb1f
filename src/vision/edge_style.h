#pragma once

#include <algorithm>
#include <cmath>

namespace tensio {

// The look of the edges in one scene. It is learnt from the picture, never set by the user.
struct EdgeStyle {
  static constexpr int kMostCorePx = 96;
  static constexpr int kWingStepPx = 4;  // the pixels of one 32-bit word

  float polarity = 1;  // +1 where the outside is the brighter, -1 where the inside is
  float blur_px = 1;   // standard deviation of the Gaussian gradient, across the edge
  float contrast = 1;  // grey levels
  float noise = 1;     // grey levels; on a real edge it includes the misfit of the Gaussian
  // The rms distance of edge points from the fitted outline, beyond what their noise explains.
  float roughness_px = 0;

  // Above 0 for an outline that strays further than a scan line reaches: each edge is first sought
  // this far from it.
  float stray_px = 0;

  int core_px = 12;  // pixels of a scan line on which the Gaussian is fitted; even

  // Further pixels at each end that only pin the two grey levels. Without them the position trades
  // off against the levels, which costs a fifth of the precision; they need flat surroundings.
  int wing_px = 0;  // a multiple of kWingStepPx

  // A core that holds the whole transition even on a line at 45 degrees to the normal, and
  // wherever a rough edge puts it.
  [[nodiscard]] int core_for_blur() const {
    return std::clamp(
        2 * static_cast<int>(std::ceil(
                3.8F * blur_px + 1 + 3 * (stray_px > 0 ? 1 : std::max(roughness_px - 0.3F, 0.0F)))),
        10, kMostCorePx);
  }

  // The distance from which another edge's blur does not reach this one.
  [[nodiscard]] double clearance_px() const { return 2.5 * blur_px + 1; }
};

}  // namespace tensio
