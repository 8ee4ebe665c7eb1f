// Where the edge in the picture stops following the fitted profile.
#pragma once

#include "fit/outline_meter.h"
#include "vision/needle.h"

namespace tensio {

class OutlineEndFinder {
 public:
  // Scans `stretch` of the outline. Edges within `tolerance_px` of it follow it.
  void scan(const Scene& scene, const DropOutline& outline, const Stretch& stretch,
            double tolerance_px);

  // The arc up to which the profile explains the edges of one side better than chance does.
  [[nodiscard]] double end_of(int side) const;

  // The same for both sides together; with a needle, better than its sides do.
  [[nodiscard]] double joint_end(const Needle* needle) const;

  // The arc from which it explains them, on the side where that is later.
  [[nodiscard]] double start() const;

  // Lets the scans of a followed drop go without allocating.
  void reserve_for(const Region& bounds) { meter_.reserve_for(bounds); }

 private:
  [[nodiscard]] double best_split(int side, const Needle* needle, bool from_apex) const;

  OutlineMeter meter_;
  Stretch stretch_;
  double tolerance_px_ = 1;
};

// How far a real edge may lie from a fit with this residual and still be part of the drop.
double outline_tolerance_px(double residual_px);

}  // namespace tensio
