// How far the true edge may be from the fitted one, whatever the noise.
#pragma once

#include <algorithm>
#include <span>

#include "model/measurement.h"
#include "vision/edge_fitter.h"

namespace tensio {

// Diffraction, sharpening and a camera's gamma each move an edge by a share of its blur. Clipping
// cuts off one side of it, and moves it by much more. A standard uncertainty.
inline double edge_position_sd_px(double blur_px, bool saturated) {
  return std::max(0.1, blur_px * (saturated ? 0.6 : 0.12));
}

// Whether over a fifth of the edges are clipped on their bright side.
inline bool is_saturated(std::span<const EdgePoint> edges, const ImageView& image) {
  constexpr std::size_t kSample = 32;
  constexpr double kClippedShare = 0.985;  // of white
  std::size_t clipped = 0;
  for (std::size_t n = 0; n < kSample && !edges.empty(); ++n) {
    const EdgePoint& edge = edges[(2 * n + 1) * edges.size() / (2 * kSample)];
    if (edge.weight > 0 && edge.bright_level >= kClippedShare * image.white_level) ++clipped;
  }
  return clipped > kSample / 5;
}

}  // namespace tensio
