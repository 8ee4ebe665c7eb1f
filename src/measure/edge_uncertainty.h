// How far the true edge may be from the fitted one, whatever the noise.
#pragma once

#include "measure/drop_fit.h"

namespace tensio {

// Whether over a fifth of the edges are clipped on their bright side.
bool is_clipped(std::span<const EdgePoint> edges, const ImageView& image);

// How far clipping has moved the edge toward its dark side; 0 if it is not clipped. The part of the
// edge that is left is pooled along the outline, and fitted with the top of a Gaussian edge cut
// off.
double clipping_shift_px(const DropFit& drop);

// A standard uncertainty, from all causes.
double edge_position_sd_px(const ImageView& image, const Calibration& calibration, double blur_px,
                           double clipping_px);

}  // namespace tensio
