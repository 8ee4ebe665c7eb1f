// The Gaussian sub-pixel edge of Zholob et al. 2012 (eq. 9). A Gaussian gradient is an error
// function in grey levels, and that is what is fitted, because differencing the pixels first would
// correlate their noise:
//
//   level(x) = middle + contrast * (Phi((x - x0) / blur) - 1/2)
//
// The paper's sigma is sqrt(2) times this blur, and its G_m is `sharpness`.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "vision/scan_lines.h"

namespace tensio {

struct EdgePoint {
  float x = 0;  // ideal coordinates
  float y = 0;
  float weight = 0;  // 1 / variance along the normal, in 1/px^2; 0 where the line held no edge
  float blur_px = 0;
  float contrast = 0;
  float bright_level = 0;  // the plateau on the brighter side
  float misfit = 0;        // variance of the levels about the fitted curve
  float tag = 0;

  [[nodiscard]] Vec2 position() const { return {x, y}; }

  // The steepest gradient, in grey levels per pixel.
  [[nodiscard]] float sharpness() const { return 0.39894228F * contrast / blur_px; }
};

// The vector kernels write and read edge points as rows of floats, in this order.
inline constexpr std::size_t kEdgePointMembers = 8;
static_assert(sizeof(EdgePoint) == kEdgePointMembers * sizeof(float));
static_assert(std::array{offsetof(EdgePoint, x), offsetof(EdgePoint, y),
                         offsetof(EdgePoint, weight), offsetof(EdgePoint, blur_px),
                         offsetof(EdgePoint, contrast), offsetof(EdgePoint, bright_level),
                         offsetof(EdgePoint, misfit), offsetof(EdgePoint, tag)} ==
              std::array<std::size_t, kEdgePointMembers>{0, 4, 8, 12, 16, 20, 24, 28});

// One point per line, in order. It undoes the inward shift that blur gives a curved edge. It
// allocates only when `edges` has to grow.
void fit_edges(const Scene& scene, const ScanLines& lines, std::vector<EdgePoint>& edges);

// Sets the style's blur, contrast and noise to those typical of `edges`, if any of them is valid.
void learn_style(std::span<const EdgePoint> edges, EdgeStyle& style);

}  // namespace tensio
