// What is believed of a drop's edge beyond its Gaussian fit: where the true outline lies from the
// fitted one, and how well that is known. A tracker has one edge model. It moves every edge point
// by the model's bias, and the model's uncertainty becomes the term "edge position" of each budget.
//
// This base class is the usual model. It takes the bias from a blank, if there is one, and
// otherwise counts it as an uncertainty. Another model overrides what it knows better.
#pragma once

#include <memory>

#include "model/measure_settings.h"
#include "vision/scene.h"

namespace tensio {

struct DropFit;

struct EdgeSigns {
  double blur_px = 0;
  double clipping_px = 0;       // by which clipping has moved the edge
  bool declares_curve = false;  // the picture's file names a tone curve
};

class EdgeModel : public EdgeBias {
 public:
  // The standard uncertainty of the outline's position, beyond the noise.
  [[nodiscard]] virtual double position_sd_px(const EdgeSigns& signs,
                                              const Calibration& calibration) const;
  // The model gets each measured frame, and what it learns holds from the next one on.
  virtual void learn(const DropFit& /*drop*/) {}
};

inline const EdgeModel kUsualEdgeModel;

// The one place where the settings choose a model.
std::unique_ptr<EdgeModel> make_edge_model(const MeasureSettings& settings);

}  // namespace tensio
