// The inner loop of the edge fitter: one scan line per vector lane, with the instruction set chosen
// at run time.
#pragma once

#include <span>

#include "vision/edge_fitter.h"

namespace tensio {

// As fit_edges, in pixel coordinates. `edges` is as long as `lines`.
void fit_edges_in_pixels(const ImageView& image, const EdgeStyle& style, const ScanLines& lines,
                         std::span<EdgePoint> edges);

}  // namespace tensio
