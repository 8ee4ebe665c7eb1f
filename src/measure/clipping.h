// Edges whose bright side is clipped at white, and how far that moves them.
#pragma once

#include <span>

#include "measure/drop_fit.h"

namespace tensio {

// Whether over a fifth of the edges are clipped on their bright side.
bool is_clipped(std::span<const EdgePoint> edges, const ImageView& image);

// The distance by which clipping has moved the edge toward its dark side; 0 if it is not clipped.
// The part of the edge that is left is pooled along the outline, and fitted with the top of a
// Gaussian edge cut off.
double clipping_shift_px(const DropFit& drop);

}  // namespace tensio
