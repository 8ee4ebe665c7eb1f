#include "measure/sensitivity.h"

#include <utility>

#include "common/linear_systems.h"
#include "common/numbers.h"

namespace tensio {
namespace {

using Vector = Eigen::Matrix<double, kUnknowns, 1>;
using Matrix = Eigen::Matrix<double, kUnknowns, kUnknowns>;
constexpr int kBinsASide = Sensitivity::kBins / 2;

constexpr double kRidge = 1e-12;  // a sphere's axis is free

struct BinSums {
  float weight = 0;
  float residual_px = 0;
  float node = 0;
};

// The bins are summed with the weights of the fit itself, since those decide where an error goes.
std::array<BinSums, Sensitivity::kBins> sum_bins(const DropFit& drop) {
  std::array<BinSums, Sensitivity::kBins> sums;
  const auto first_node = static_cast<float>(drop.free_arc.first_arc * kProfileIntervals);
  const auto per_node = static_cast<float>(
      kBinsASide / (kProfileIntervals * (drop.free_arc.mean_last_arc() - drop.free_arc.first_arc)));

  const auto place_of = [&](const EdgePoint& edge) {
    return std::clamp(static_cast<int>((std::abs(edge.tag) - first_node) * per_node), 0,
                      kBinsASide - 1) +
           (edge.tag < 0 ? 0 : kBinsASide);
  };

  drop.sum_runs(place_of, [&](int place, std::ptrdiff_t /*edges*/, const RunSums& run) {
    sums[place].weight += run.weight;
    sums[place].residual_px += run.weighted_residual_px;
    sums[place].node += run.weighted_node;
  });
  return sums;
}

// The movement of a point under those corrections that are maps of the picture.
Vec2 moved_by(Correction correction, const Calibration& calibration, Vec2 point) {
  const Vec2 offset = point - calibration.lens.centre_px;
  if (correction == kAspect) return {0, offset.y / calibration.lens.aspect};
  if (correction == kSkew) return {offset.y / calibration.lens.aspect, 0};
  return correction == kRadial ? (dot(offset, offset) / calibration.corner_px2()) * offset : Vec2{};
}

double outward_px(Correction correction, const DropFit& drop, const GuidePoint& point, int node) {
  if (correction == kEdgeOffset) return 1;
  if (correction != kReadout)
    return dot(moved_by(correction, drop.calibration, point.position), point.outward);
  if (drop.motion == nullptr) return 0;
  return -row_delay_share(drop.scene.lens, drop.calibration.height_px, point.position.y) *
         drop.motion->speed_px_per_s(drop.outline, node);
}

double needle_widening(Correction correction, const DropFit& drop) {
  if (!drop.holder.needle) return 0;
  const Needle& needle = *drop.holder.needle;
  if (correction == kEdgeOffset) return 2 / needle.width_px;
  const Vec2 middle = needle.base + 0.5 * needle.length_px * needle.direction;
  const Vec2 across = perpendicular(needle.direction);
  const auto moved = [&](double side) {
    return moved_by(correction, drop.calibration, middle + 0.5 * side * needle.width_px * across);
  };
  return dot(moved(1) - moved(-1), across) / needle.width_px;
}

// The area ends at the holder, which slides along the profile as that changes.
class AreaResponse {
 public:
  explicit AreaResponse(const DropFit& drop)
      : drop_(drop),
        end_(drop.outline.profile().at(drop.free_arc.mean_last_arc())),
        beside_(Profile(drop.outline.pose().shape_index + kIndexStep)
                    .at(drop.free_arc.mean_last_arc())) {}

  [[nodiscard]] double of(Correction correction, const Vector& change, double needle_share) const {
    const double steps = change[kShapeIndex] / kIndexStep;
    const double arc =
        drop_.holder.at_kink
            ? (end_.x * (needle_share - change[kLogSize]) - steps * (beside_.x - end_.x)) /
                  std::cos(end_.angle_rad)
            : arc_to_line(correction, change);
    return 2 * change[kLogSize] +
           (steps * (beside_.area - end_.area) + 2 * kPi * end_.x * arc) / end_.area;
  }

 private:
  static constexpr double kIndexStep = 1e-4;

  [[nodiscard]] double arc_to_line(Correction correction, const Vector& change) const {
    constexpr double kLeastSine = 0.05;
    const Vec2 axis = drop_.outline.axis();
    const double line_px =
        correction == kEdgeOffset && drop_.holder.kind == HolderKind::kPlate
            ? -1
            : dot(moved_by(correction, drop_.calibration, drop_.holder.point), axis);
    const double depth =
        (line_px - dot({change[kApexX], change[kApexY]}, axis)) / drop_.outline.pose().size_px;
    return (depth - end_.z * change[kLogSize] -
            change[kShapeIndex] / kIndexStep * (beside_.z - end_.z)) /
           std::max(std::sin(end_.angle_rad), kLeastSine);
  }

  const DropFit& drop_;
  ProfilePoint end_;
  ProfilePoint beside_;
};

}  // namespace

Sensitivity sensitivity_of(const DropFit& drop) {
  const DropOutline& outline = drop.outline;
  const DropPose& pose = outline.pose();
  const auto sums = sum_bins(drop);
  double total_weight = 0;
  for (const BinSums& sum : sums) total_weight += sum.weight;

  // Rows are bins, times the roots of their weights. The last error is the residual itself.
  using Moves = Eigen::Matrix<double, Sensitivity::kBins, kUnknowns>;
  using Errors = Eigen::Matrix<double, Sensitivity::kBins, kCorrections + 1>;
  Moves moves = Moves::Zero();
  Errors errors = Errors::Zero();
  for (int row = 0; row < Sensitivity::kBins; ++row) {
    const BinSums& sum = sums[row];
    if (sum.weight <= 0) continue;
    const double root = std::sqrt(sum.weight / total_weight);
    const int node =
        std::min(static_cast<int>(std::lround(sum.node / sum.weight)), kProfileIntervals);
    const GuidePoint point = outline.at_node(row < kBinsASide ? -1 : 1, node);
    const Vec2 offset = point.position - pose.apex_px;
    moves.row(row) =
        root * Vector{point.outward.x, point.outward.y, dot(offset, point.outward),
                      pose.size_px * outline.nodes().shift[node], cross(offset, point.outward)};
    for (int k = 0; k < kCorrections; ++k)
      errors(row, k) = root * outward_px(static_cast<Correction>(k), drop, point, node);
    errors(row, kCorrections) = root * sum.residual_px / sum.weight;
  }
  Matrix hessian = moves.transpose().lazyProduct(moves);
  hessian.diagonal() *= 1 + kRidge;
  const Matrix inverse = solve_positive(hessian, identity_like(hessian));

  // tension ~ (size / tabulated arc)^2 / beta
  Vector tension = Vector::Zero();
  tension[kLogSize] = 2;
  tension[kShapeIndex] =
      -2 * tabulated_arc_log_slope(pose.shape_index) - 1 / std::tanh(pose.shape_index);

  const Eigen::Map<const Matrix> covariance(drop.fit.covariance[0].data());
  Sensitivity result{.random_sd = std::sqrt(tension.dot(covariance * tension)),
                     .per_pattern_px = std::sqrt(tension.dot(inverse * tension))};
  const AreaResponse area(drop);
  for (int k = 0; k <= kCorrections; ++k) {
    const Vector change = inverse * (moves.transpose() * errors.col(k));
    Sensitivity::Pattern& pattern = k < kCorrections ? result.patterns[k] : result.residuals;
    Eigen::Map<Eigen::Matrix<double, Sensitivity::kBins, 1>>(pattern.data()) =
        errors.col(k) - moves * change;
    if (k == kCorrections) break;
    const double needle_share = needle_widening(static_cast<Correction>(k), drop);
    result.per[k] = {tension.dot(change), area.of(static_cast<Correction>(k), change, needle_share),
                     needle_share};
  }
  return result;
}

}  // namespace tensio
