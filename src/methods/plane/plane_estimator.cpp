// The classical estimates from two dimensions. Each is read from the edge points around its own
// place, as the tracker's outline plus the trend of the residuals there.
#include "methods/plane/plane_estimator.h"

#include <cmath>

#include "common/line_sums.h"
#include "common/numbers.h"
#include "shape/plane_factors.h"

namespace tensio {
namespace {

// Points count while the outline turns by this much, and up to this share of its arc.
constexpr double kWindowRad = 0.3;
constexpr double kMostWindowShare = 0.15;
constexpr double kFewestInAWindow = 8;

// The outline has to turn this far, so that the equator has points on both sides.
constexpr double kLeastOverhangRad = to_radians(95);

struct Reading {
  double value = 0;
  double sd = 0;
};

struct Offset {
  Reading outward_px;
  Reading slope;  // of that, along the outline
};

std::optional<Offset> offset_at(const DropFit& drop, const std::vector<FoldedEdge>& edges,
                                double arc) {
  const double window = std::min(kWindowRad / std::abs(drop.outline.profile().at(arc).curvature),
                                 kMostWindowShare * drop.free_arc.mean_last_arc());
  LineSums line;
  for (const FoldedEdge& edge : edges) {
    if (!edge.inlier || std::abs(edge.arc - arc) > window) continue;
    line.add((edge.arc - arc) * drop.outline.pose().size_px, edge.outward_px);
  }
  if (line.count < kFewestInAWindow) return std::nullopt;
  const double slope_sd = drop.fit.residual_px / std::sqrt(line.spread());
  return Offset{{line.at_zero(), slope_sd * std::sqrt(line.squares / line.count)},
                {line.slope(), slope_sd}};
}

// The ratio of the two dimensions, and the equator's radius in pixels.
struct Dimensions {
  Reading ratio;
  double radius_px = 0;
};

std::optional<Dimensions> dimensions_of(const DropFit& drop) {
  const Profile& profile = drop.outline.profile();
  const double size_px = drop.outline.pose().size_px;
  const double last_arc = drop.free_arc.mean_last_arc();
  const double equator_arc = profile.equator_arc();
  const ProfilePoint equator = profile.at(equator_arc);
  const std::vector<FoldedEdge> edges = folded_edges(drop);
  const auto at_apex = offset_at(drop, edges, 0);
  const auto at_equator = offset_at(drop, edges, equator_arc);
  if (!at_apex || !at_equator || profile.arc_at_angle(kLeastOverhangRad) > last_arc)
    return std::nullopt;
  const double radius_px = size_px * equator.x + at_equator->outward_px.value;
  const double radius_sd_share = at_equator->outward_px.sd / radius_px;
  if (!drop.hanging) {
    const double bend_px = size_px / equator.curvature;
    const double height_px =
        size_px * equator.z + at_apex->outward_px.value + bend_px * at_equator->slope.value;
    const double height_sd_px = std::hypot(at_apex->outward_px.sd, bend_px * at_equator->slope.sd);
    return Dimensions{
        {radius_px / height_px,
         radius_px / height_px * std::hypot(radius_sd_share, height_sd_px / height_px)},
        radius_px};
  }
  const double plane_arc =
      profile.arc_at_depth((2 * radius_px - at_apex->outward_px.value) / size_px);
  const auto at_plane = offset_at(drop, edges, plane_arc);
  if (!at_plane || plane_arc > last_arc) return std::nullopt;
  const ProfilePoint plane = profile.at(plane_arc);
  const double sine = std::sin(plane.angle_rad);
  const double ratio = (size_px * plane.x + at_plane->outward_px.value / sine) / radius_px;
  const double depth_sd_px = std::hypot(2 * at_equator->outward_px.sd, at_apex->outward_px.sd);
  const double width_sd_px =
      std::hypot(at_plane->outward_px.sd, std::cos(plane.angle_rad) * depth_sd_px) / sine;
  return Dimensions{{ratio, std::hypot(width_sd_px / radius_px, ratio * radius_sd_share)},
                    radius_px};
}

class PlaneEstimator : public Estimator {
 public:
  Measurement measure(const TrackedFrame& frame) override {
    const DropFit& drop = *frame.drop;
    const auto factor_of = drop.hanging ? selected_plane_factor : equator_factor;
    const std::optional<Dimensions> read = dimensions_of(drop);
    const auto factor = read ? factor_of(read->ratio.value) : std::nullopt;
    const auto nearby = read ? factor_of(read->ratio.value + read->ratio.sd) : std::nullopt;
    if (!factor || !nearby) return without_tension(frame.laplace, Warning::kNoPlane);
    const DropPose& pose = drop.outline.pose();
    return with_capillary_ratio(
        frame.laplace,
        square(pose.apex_radius_px() / (2 * read->radius_px)) / (*factor * std::abs(pose.beta())),
        std::abs(*nearby / *factor - 1));
  }
};

}  // namespace

std::unique_ptr<Estimator> plane_estimator() { return std::make_unique<PlaneEstimator>(); }

}  // namespace tensio
