// The measured edge in a few dozen points, for the fit of a skin. It takes the edges that the
// Young-Laplace fit left out too, since a skin shows most where that fits least.
#pragma once

#include "measure/frame_effects.h"
#include "model/skin_outline.h"

namespace tensio {

SkinOutline folded_outline(const DropFit& drop, const FrameDoubts& doubts);

}  // namespace tensio
