// What the edge fit is given: a picture, and what is known of its optics.
#pragma once

#include "common/vec2.h"
#include "model/image.h"
#include "model/lens.h"
#include "vision/edge_style.h"

namespace tensio {

// The offset of a drop's true outline from the middle of its Gaussian edge.
class EdgeBias {
 public:
  virtual ~EdgeBias() = default;

  // Returning false spares a frame the work of asking about each of its points.
  [[nodiscard]] virtual bool is_biased(const Lens& lens) const { return lens.edge_offset_px != 0; }
  // The distance toward the bright side, for the edge that was fitted at this pixel. `lens` has the
  // even offset that a calibration has measured, which is added nowhere else.
  [[nodiscard]] virtual double brightward_px(const Lens& lens, Vec2 /*pixel*/) const {
    return lens.edge_offset_px;
  }
};

inline const EdgeBias kEvenEdgeBias;

struct Scene {
  ImageView image;
  Lens lens;
  EdgeStyle style;
  const EdgeBias* edge_bias = &kEvenEdgeBias;
};

}  // namespace tensio
