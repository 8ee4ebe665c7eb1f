#include "measure/estimator.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"

namespace tensio {

std::vector<FoldedEdge> folded_edges(const DropFit& drop) {
  std::vector<FoldedEdge> folded;
  const std::span<const EdgePoint> edges = drop.meter.edges();
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (edges[i].weight > 0)
      folded.push_back(
          {arc_of_tag(edges[i].tag), drop.meter.points().residual_px(i), drop.is_inlier(i)});
  }
  return folded;
}

Measurement with_capillary_ratio(Measurement laplace, double ratio, double sd_share) {
  // Past this relative error a tension would only mislead, as the tracker's own would.
  constexpr double kMostSdShare = 0.2;
  if (!(ratio > 0 && sd_share < kMostSdShare))
    return without_tension(laplace, Warning::kShapeUndetermined);
  Measurement result = std::move(laplace);
  for (std::optional<double>* number : {&result.bond, &result.worthington, &result.neumann}) {
    if (*number) **number *= ratio;
  }
  if (!result.tension_mn_per_m) return result;
  const double systematic = std::sqrt(std::max(
      square(*result.tension_uncertainty_mn_per_m) - square(*result.tension_sd_mn_per_m), 0.0));
  *result.tension_mn_per_m /= ratio;
  result.tension_sd_mn_per_m =
      std::max(*result.tension_sd_mn_per_m, sd_share * *result.tension_mn_per_m);
  result.tension_uncertainty_mn_per_m = std::hypot(systematic / ratio, *result.tension_sd_mn_per_m);
  return result;
}

Measurement without_tension(Measurement result, Warning cause) {
  result.tension_mn_per_m = result.tension_sd_mn_per_m = result.tension_uncertainty_mn_per_m =
      std::nullopt;
  result.warnings.add(cause);
  return result;
}

}  // namespace tensio
