// One way from a picture to a tension. docs/methods.md says which to use when.
#pragma once

#include <memory>

#include "measure/drop_tracker.h"
#include "model/measure_settings.h"
#include "model/measurement.h"

namespace tensio {

// A frame with what the tracker made of it. Those that work on edge points take them from there.
struct TrackedFrame {
  const ImageView& image;
  std::optional<double> time_s;
  const MeasureSettings& settings;
  const std::optional<DropFit>& drop;
  const Measurement& laplace;
};

// One thread at a time.
class Estimator {
 public:
  virtual ~Estimator() = default;

  // An estimator that needs no edges finds the drop by itself, and its `drop` may be empty.
  [[nodiscard]] virtual bool needs_edges() const { return true; }

  virtual Measurement measure(const TrackedFrame& frame) = 0;

  // The estimator's own tracker, if it follows the drop with one.
  [[nodiscard]] virtual const DropTracker* tracker() const { return nullptr; }

  // The estimator's own fit behind the last measurement, if it has one.
  [[nodiscard]] virtual std::optional<DropFit> last_fit() const { return std::nullopt; }
};

// An edge point in terms of the fitted profile. Both sides are folded onto one.
struct FoldedEdge {
  double arc = 0;
  double outward_px = 0;
  bool inlier = false;
};

std::vector<FoldedEdge> folded_edges(const DropFit& drop);

// The tracker's measurement with another estimate of the capillary constant, which is `ratio` times
// the tracker's and has this random error.
Measurement with_capillary_ratio(Measurement laplace, double ratio, double sd_share);

Measurement without_tension(Measurement result, Warning cause);

}  // namespace tensio
