#include "measure/sensitivity.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>

namespace tensio {
namespace {

using Vector = Eigen::Matrix<double, kUnknowns, 1>;
using Matrix = Eigen::Matrix<double, kUnknowns, kUnknowns>;

constexpr std::size_t kSamples = 48;
constexpr double kRidge = 1e-12;  // a sphere's axis is free

}  // namespace

Sensitivity tension_sensitivity(const DropFit& drop) {
  const DropOutline& outline = drop.outline;
  const DropPose& pose = outline.pose();

  // tension ~ (size / tabulated arc)^2 / beta
  Vector tension = Vector::Zero();
  tension[kLogSize] = 2;
  tension[kShapeIndex] =
      -2 * tabulated_arc_log_slope(pose.shape_index) - 1 / std::tanh(pose.shape_index);

  Matrix hessian = Matrix::Zero();
  Vector by_edge = Vector::Zero();
  Vector by_aspect = Vector::Zero();
  double count = 0;
  const std::span<const EdgePoint> edges = drop.meter.edges();
  const std::size_t stride = edges.size() / kSamples + 1;
  for (std::size_t i = stride / 2; i < edges.size(); i += stride) {
    if (!drop.is_inlier(i)) continue;
    const int node = std::min(static_cast<int>(std::abs(edges[i].tag)), kProfileIntervals);
    const GuidePoint point = outline.at_node(side_of_tag(edges[i].tag), node);
    const Vec2 offset = point.position - pose.apex_px;
    const Vector moves{point.outward.x, point.outward.y, dot(offset, point.outward),
                       pose.size_px * outline.nodes().shift[node], cross(offset, point.outward)};
    hessian += moves * moves.transpose();
    by_edge += moves;
    by_aspect += moves * (offset.y * point.outward.y);
    count += 1;
  }
  hessian.diagonal() *= 1 + kRidge;
  const Vector response = hessian.llt().solve(tension);
  const Eigen::Map<const Matrix> covariance(drop.fit.covariance[0].data());
  return {std::sqrt(tension.dot(covariance * tension)), response.dot(by_edge),
          response.dot(by_aspect), std::sqrt(count * response.dot(tension))};
}

}  // namespace tensio
