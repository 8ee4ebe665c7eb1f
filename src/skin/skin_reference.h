// The state in which a skin is taken to have formed: the Young-Laplace shape through an outline.
#pragma once

#include "skin/postures.h"
#include "skin/profile_distance.h"
#include "skin/skin_shape.h"

namespace tensio {

struct SkinReference {
  SkinModel model;
  Misses misses_px;  // of the outline itself: the camera's errors, which later outlines share
};

// `weight` is in mN/m per px², and has no sign. Nothing if no such shape fits.
std::optional<SkinReference> fit_reference(const SkinFrame& frame, double weight);

// The pixel aspect, less 1, that takes most of an outline's misfit away.
double apparent_aspect_share(const SkinFrame& frame);

}  // namespace tensio
