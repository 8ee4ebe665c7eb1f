// What a frame's tension and area owe to the camera, so that rheology can correct a burst
// afterwards and work out its whole uncertainty. events.proto defines each under the same name.
#pragma once

#include <array>

namespace tensio {

enum Effect {
  // The corrections that the frame was measured with, and what remains unknown of them.
  kPixelAspect,
  kPixelAspectUncertainty,
  kReadoutS,
  kReadoutUncertaintyS,

  // Pairs of shares, of tension and then of area: for a unit more of each correction, and for one
  // standard uncertainty of what is not corrected.
  kTensionPerAspect,
  kAreaPerAspect,
  kTensionPerReadoutS,
  kAreaPerReadoutS,
  kTensionByDistortion,
  kAreaByDistortion,
  kTensionByEdge,
  kAreaByEdge,

  // Standard uncertainties without a sign, as shares.
  kTensionByScale,
  kAreaByHolder,
  kTensionPerStrainByMisfit,
  kTensionPerStrainByCompression,

  kDeltaRhoKgPerM3,  // no fault, but the false modulus of inertia depends on it

  // The pixel aspect that this outline alone asks for. A camera's stays put, and a skin makes it
  // follow the strain.
  kApparentAspect,

  kEffects,
};

// The effects are all zero where nothing is known of the camera, as for another instrument's table.
using CameraEffects = std::array<double, kEffects>;

}  // namespace tensio
