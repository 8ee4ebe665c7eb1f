// Where the edge in the picture stops following the fitted profile.
#pragma once

#include "fit/outline_meter.h"
#include "vision/needle.h"

namespace tensio {

// The arc up to which the meter's edges keep returning to the profile on at least one side, across
// long arcs where they do not. `residual_px` is that of the fit.
double last_agreement(const OutlineMeter& meter, double residual_px);

class OutlineEndFinder {
 public:
  // Scans `free_arc` of the outline, which is known to be the drop's at `anchor_arc`.
  void scan(const Scene& scene, const DropOutline& outline, const FreeArc& free_arc,
            double anchor_arc);

  // The arc up to which one side's edge runs on smoothly along the profile. It may drift from it,
  // as a distorted outline does, but not turn a corner. Side 0 is both together.
  [[nodiscard]] double end_of(int side) const { return best_split(side, 1, nullptr, 0); }

  // The arc at which the outline starts, on the side that gets nearer to the apex.
  [[nodiscard]] double start() const;

  // The arc from which the needle's sides fit better than the profile, whose residual is given.
  [[nodiscard]] double needle_start(const Needle& needle, double residual_px) const {
    return best_split(0, 1, &needle, residual_px);
  }

  // Lets the scans of a followed drop go without allocating.
  void reserve_for(const Region& bounds) { meter_.reserve_for(bounds); }

 private:
  // `way` is +1 away from the apex and -1 toward it.
  [[nodiscard]] double best_split(int side, int way, const Needle* needle,
                                  double residual_px) const;

  OutlineMeter meter_;
  FreeArc free_arc_;
  double anchor_arc_ = 0;
  double scatter_px_ = 0;
};

}  // namespace tensio
