#pragma once

#include "fit/outline_meter.h"
#include "fit/pose_fit.h"
#include "measure/edge_model.h"
#include "measure/outline_motion.h"
#include "model/calibration.h"
#include "scene/holder.h"

namespace tensio {

// The unexplained residuals that follow the cycle, for a unit of strain.
struct CycleMisfit {
  double rms_px = 0;
  double aspect = 0;  // the pixel aspect that part of them looks like, as a skin's do
};

// Everything known about the drop in one frame. It borrows from the tracker that made it, and
// lasts until that measures again.
struct DropFit {
  const Scene& scene;
  const Calibration& calibration;
  const DropOutline& outline;
  const PoseFit& fit;
  const OutlineMeter& meter;
  const Holder& holder;
  FreeArc free_arc;
  bool hanging;
  const OutlineMotion* motion = nullptr;  // if a rolling shutter can be corrected
  std::optional<double> clipping_px;      // if it has been estimated already
  CycleMisfit misfit;                     // as the frames so far have shown
  const EdgeModel* edge_model = &kUsualEdgeModel;

  [[nodiscard]] bool is_inlier(std::size_t edge) const {
    const float precision = meter.points().precision(edge);
    return precision > 0 && std::abs(meter.points().residual_px(edge)) * precision < fit.cutoff;
  }

  // The edges lie in order along the outline. This calls `take(place, edges, sums)` for each run of
  // them to which `place_of` gives one place.
  template <typename PlaceOf, typename Take>
  void sum_runs(const PlaceOf& place_of, const Take& take) const {
    const std::span<const EdgePoint> edges = meter.edges();
    for (auto first = edges.begin(); first != edges.end();) {
      const auto place = place_of(*first);
      const auto end = std::partition_point(
          first + 1, edges.end(), [&](const EdgePoint& edge) { return place_of(edge) == place; });
      take(place, end - first,
           sum_run(meter.points(), first - edges.begin(), end - edges.begin(), fit.cutoff));
      first = end;
    }
  }

  // This cutoff is wider than the fit's, since an arc that departs smoothly from the profile is not
  // dirt.
  [[nodiscard]] bool is_near_profile(std::size_t edge) const {
    constexpr double kCutoffs = 3;
    const float precision = meter.points().precision(edge);
    return precision > 0 &&
           std::abs(meter.points().residual_px(edge)) * precision <= kCutoffs * fit.cutoff;
  }
};

}  // namespace tensio
