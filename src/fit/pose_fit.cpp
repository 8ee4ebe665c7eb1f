#include "fit/pose_fit.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <ceres/tiny_solver.h>
#include <Eigen/Cholesky>

#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

using Vector = Eigen::Matrix<double, kUnknowns, 1>;
using Matrix = Eigen::Matrix<double, kUnknowns, kUnknowns>;

// At six standard deviations the biweight costs 1 % of precision on clean edges.
constexpr double kCutoffInScales = 6;

// The true variance over what the weighted sums suggest, for that cutoff and normal errors.
constexpr double kBiweightVarianceFactor = 1.08;

constexpr int kFewestInliers = 8;
constexpr int kMostRescalings = 8;
constexpr double kSettledScaleRatio = 0.65;
constexpr double kStalledScaleRatio = 0.85;
constexpr double kNarrowLossShare = 0.45;
constexpr std::size_t kScaleSample = 48;
constexpr double kHugeResidual = 1e9;

// The sums are single precision, and their rounding can make the matrix of a nearly undetermined
// fit (a sphere's axis) indefinite. The least of these ridges that cures it is added.
constexpr std::array kRidges = {1e-7, 2e-6, 1e-4};

// A fit whose next step would take no more than this share off the cost has nothing left to find.
// A sphere ends so: its axis and shape enter as a product, which Gauss-Newton never settles.
constexpr double kNegligibleGain = 0.05;

// Limit on a step of axis and shape index. A longer one, however little it gains, runs along a
// curved valley.
constexpr double kLinearStep = 0.02;

// Moves a pose along the valley of the cost rather than across it: a round drop keeps its apex
// radius as its shape changes, and turns about its centre.
class PoseStep {
 public:
  explicit PoseStep(const DropPose& start)
      : start_(start),
        keeps_radius_(start.beta() < 1),
        start_arc_(tabulated_arc(start.shape_index)),
        pivot_depth_px_(start.size_px * std::min(1 / start_arc_, 0.5)),
        pivot_px_(start.apex_px + pivot_depth_px_ * start.axis()) {}

  [[nodiscard]] DropPose apply(const Vector& step) const {
    DropPose pose;
    pose.shape_index =
        std::clamp(start_.shape_index + step[kShapeIndex], kLowestShapeIndex, kHighestShapeIndex);
    pose.size_px = start_.size_px * std::exp(std::clamp(step[kLogSize], -3.0, 3.0));
    if (keeps_radius_) pose.size_px *= tabulated_arc(pose.shape_index) / start_arc_;
    pose.axis_rad = start_.axis_rad + step[kAxisAngle];
    pose.apex_px = pivot_px_ + Vec2{step[kApexX], step[kApexY]} - pivot_depth_px_ * pose.axis();
    return pose;
  }

  // The derivatives of the pose's own unknowns by the step.
  [[nodiscard]] Matrix jacobian(const DropOutline& outline) const {
    Matrix jacobian = Matrix::Identity();
    jacobian(kApexX, kAxisAngle) = -pivot_depth_px_ * outline.across().x;
    jacobian(kApexY, kAxisAngle) = -pivot_depth_px_ * outline.across().y;
    if (keeps_radius_)
      jacobian(kLogSize, kShapeIndex) = tabulated_arc_log_slope(outline.pose().shape_index);
    return jacobian;
  }

 private:
  DropPose start_;
  bool keeps_radius_;
  double start_arc_;
  double pivot_depth_px_;
  Vec2 pivot_px_;
};

// The cost around one step, in units of the residuals' scale and with the priors.
struct Linearisation {
  Vector step = Vector::Zero();
  NormalEquations sums;
  Matrix pose_by_step;
  Matrix hessian;
  Eigen::LLT<Matrix> factor;
  Vector gradient;
  double cost = 0;
};

class Objective {
 public:
  Objective(OutlinePoints& points, const DropPose& start, const PoseFitOptions& options,
            int one_in = 1, double widening = 1)
      : points_(points), pose_step_(start) {
    prior_[kShapeIndex] = 1 / square(options.shape_index_sd);
    prior_[kAxisAngle] = 1 / square(options.axis_sd_rad);
    scale_ = widening * std::max(options.least_scale, 1.0);
    evaluate(Vector::Zero(), one_in);
  }

  // The spread of the residuals at the last evaluation, in standard deviations.
  [[nodiscard]] double median_scale() const {
    return kSdPerMedianDeviation * sampled_median<kScaleSample>(points_.size(), [&](std::size_t i) {
             const float precision = points_.precision(i);
             return precision > 0 ? std::optional(std::abs(points_.residual_px(i)) * precision)
                                  : std::nullopt;
           });
  }

  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] bool suits(double wanted) const {
    return wanted > kSettledScaleRatio * scale_ && wanted * kSettledScaleRatio < scale_;
  }

  void set_scale(double scale, const Vector& step) {
    scale_ = scale;
    evaluate(step);
  }

  // The solver asks for each accepted point twice.
  const Linearisation& at(const Vector& step) {
    if (step != last_.step) evaluate(step);
    return last_;
  }

  [[nodiscard]] DropPose pose_at(const Vector& step) const { return pose_step_.apply(step); }

 private:
  void evaluate(const Vector& step, int one_in = 1) {
    const DropOutline outline(pose_step_.apply(step));
    last_.step = step;
    last_.sums = evaluate_residuals(outline, kCutoffInScales * scale_, points_, one_in);
    last_.pose_by_step = pose_step_.jacobian(outline);
    const Eigen::Map<const Matrix> hessian(last_.sums.hessian[0].data());
    const Eigen::Map<const Vector> gradient(last_.sums.gradient.data());
    const double per_variance = 1 / square(scale_);
    for (const double ridge : kRidges) {
      Matrix raised = per_variance * hessian;
      raised.diagonal() *= 1 + ridge;
      last_.hessian = last_.pose_by_step.transpose() * raised * last_.pose_by_step;
      last_.hessian.diagonal() += prior_;
      if (last_.factor.compute(last_.hessian).info() == Eigen::Success) break;
    }
    last_.gradient =
        per_variance * (last_.pose_by_step.transpose() * gradient) + prior_.cwiseProduct(step);
    last_.cost = per_variance * last_.sums.cost + prior_.dot(step.cwiseAbs2());
  }

  OutlinePoints& points_;
  PoseStep pose_step_;
  Vector prior_ = Vector::Zero();
  double scale_ = 1;
  Linearisation last_;
};

// TinySolver wants residuals and a Jacobian. Six of each, from the Cholesky factor, have the same
// cost, gradient and Hessian as the thousands of real ones. The unknowns are whitened at the start,
// so that one unit is one standard error in any direction.
struct CompressedProblem {
  using Scalar = double;
  enum { NUM_RESIDUALS = kUnknowns + 1, NUM_PARAMETERS = kUnknowns };

  Objective* objective;
  Vector origin;
  Matrix step_by_unit;

  [[nodiscard]] Vector step_at(const double* units) const {
    return origin + step_by_unit * Eigen::Map<const Vector>(units);
  }

  bool operator()(const double* units, double* residuals, double* jacobian) const {
    const Linearisation& here = objective->at(step_at(units));
    const Eigen::LLT<Matrix> factor(step_by_unit.transpose() * here.hessian * step_by_unit);
    const bool usable = factor.info() == Eigen::Success && std::isfinite(here.cost);
    Eigen::Map<Vector> explained(residuals);
    explained = usable ? factor.matrixL().solve(step_by_unit.transpose() * here.gradient).eval()
                       : Vector::Zero();
    // The solver ignores a false return, so a failure is a cost that it cannot accept.
    residuals[kUnknowns] =
        usable ? std::sqrt(std::max(here.cost - explained.squaredNorm(), 0.0)) : kHugeResidual;
    if (jacobian != nullptr) {
      Eigen::Map<Eigen::Matrix<double, NUM_RESIDUALS, NUM_PARAMETERS>> rows(jacobian);
      rows.setZero();
      if (usable) rows.topRows<kUnknowns>() = factor.matrixU();
    }
    return usable;
  }
};

bool minimise(Objective& objective, const PoseFitOptions& options, Vector& step) {
  const Eigen::LLT<Matrix>& factor = objective.at(step).factor;
  if (factor.info() != Eigen::Success) return false;
  const CompressedProblem problem{&objective, step, factor.matrixU().solve(Matrix::Identity())};
  ceres::TinySolver<CompressedProblem> solver;
  solver.options.max_num_iterations = options.most_iterations;
  solver.options.gradient_tolerance = 0.5 * options.tolerance_sd;  // it halves a unit column
  solver.options.function_tolerance = 0.02 * square(options.tolerance_sd);
  Vector units = Vector::Zero();
  solver.Solve(problem, &units);
  step = problem.step_at(units.data());
  return step.allFinite();
}

bool is_flat(const Vector& step) {
  return std::abs(step[kAxisAngle]) + std::abs(step[kShapeIndex]) > kLinearStep;
}

PoseFit fit_at(const Objective& objective, const Linearisation& end, const Vector& step) {
  PoseFit fit{.pose = objective.pose_at(step),
              .converged = true,
              .residual_px = std::sqrt(end.sums.inlier_squares_px2 / end.sums.inliers),
              .cutoff = kCutoffInScales * objective.scale(),
              .inliers = static_cast<int>(end.sums.inliers)};
  const double variance = kBiweightVarianceFactor * end.sums.squares / square(objective.scale()) /
                          std::max(end.sums.weight - kUnknowns, 1.0);
  Eigen::Map<Matrix>(fit.covariance[0].data()) =
      variance * end.pose_by_step * end.factor.solve(end.pose_by_step.transpose());
  return fit;
}

// The residuals have to be those of the pose that is returned, for they are read as the outline's.
void follow_step(const Linearisation& from, const Vector& step, OutlinePoints& points) {
  std::array<double, kUnknowns> change{};
  Eigen::Map<Vector>(change.data()) = from.pose_by_step * step;
  extrapolate_residuals(change, points);
}

// Reweighting alone falls short of the minimum, since the loss bends less than its weights say. For
// the biweight that is by about 3 w - 2 over w, at a mean weight w. Nothing if the points are too
// far off for that.
std::optional<Vector> newton_step(const Linearisation& here) {
  constexpr double kLeastMeanWeight = 0.8;
  const double weight = here.sums.weight / here.sums.inliers;
  if (here.factor.info() != Eigen::Success || here.sums.inliers < kFewestInliers ||
      !(weight > kLeastMeanWeight))
    return std::nullopt;
  const Vector step = -weight / (3 * weight - 2) * here.factor.solve(here.gradient);
  return step.allFinite() && !is_flat(step) ? std::optional(step) : std::nullopt;
}

// One step with a wide loss on a part of the points, and one on all. The last has to be short
// enough to be linear, and if it is not there is time for one more.
std::optional<PoseFit> fit_from_nearby(OutlinePoints& points, const DropPose& start,
                                       const PoseFitOptions& options) {
  constexpr std::size_t kFewestInThePart = 150;
  constexpr std::size_t kSmallestPart = 4;
  constexpr double kLongestLastStepSd = 8;
  constexpr double kMostRescaling = 2;  // more, and outliers may hide among the residuals
  Objective objective(
      points, start, options,
      static_cast<int>(std::clamp<std::size_t>(points.size() / kFewestInThePart, 1, kSmallestPart)),
      *options.start_off_in_sd);
  std::optional<Vector> first = newton_step(objective.at(Vector::Zero()));
  if (!first) return std::nullopt;
  objective.set_scale(objective.scale() / *options.start_off_in_sd, *first);
  const double wanted = std::max(objective.median_scale(), options.least_scale);
  if (wanted > kMostRescaling * objective.scale()) return std::nullopt;
  if (!objective.suits(wanted)) objective.set_scale(wanted, *first);
  Linearisation end = objective.at(*first);
  std::optional<Vector> last = newton_step(end);
  const auto is_long = [&] { return -last->dot(end.gradient) > square(kLongestLastStepSd); };
  if (last && is_long()) {
    end = objective.at(*first += *last);
    last = newton_step(end);
    if (!objective.suits(std::max(objective.median_scale(), options.least_scale)))
      return std::nullopt;
  }
  if (!last || is_long()) return std::nullopt;
  follow_step(end, *last, points);
  // The scatter is that about the end of the last step.

  const double left_share =
      std::max(1 + last->dot(end.gradient) * square(objective.scale()) / end.sums.squares, 0.5);
  end.sums.squares *= left_share;
  end.sums.inlier_squares_px2 *= left_share;
  return fit_at(objective, end, *first + *last);
}

}  // namespace

std::optional<PoseFit> fit_pose(OutlinePoints& points, const DropPose& start,
                                const PoseFitOptions& options) {
  if (points.size() < kFewestInliers) return std::nullopt;
  if (options.start_off_in_sd) {
    if (std::optional<PoseFit> fit = fit_from_nearby(points, start, options)) return fit;
  }
  Objective objective(points, start, options);

  Vector step = Vector::Zero();
  const auto solve = [&] {
    return minimise(objective, options, step) && objective.at(step).sums.inliers >= kFewestInliers;
  };

  // A poor start has large residuals, which outliers hide among. A narrow loss, narrowed again as
  // the fit closes in, sheds them. A followed drop starts with the right scale and needs none of
  // it.
  double wanted = std::max(objective.median_scale(), options.least_scale);
  bool solved = false;
  for (int round = 0; round < kMostRescalings && !objective.suits(wanted); ++round) {
    objective.set_scale(std::max(kNarrowLossShare * wanted, options.least_scale), step);
    if (!solve()) return std::nullopt;
    solved = true;
    const double before =
        std::exchange(wanted, std::max(objective.median_scale(), options.least_scale));
    if (wanted > kStalledScaleRatio * before) break;
  }
  if (!objective.suits(wanted)) {
    objective.set_scale(wanted, step);
    solved = false;
  }
  if (!solved && !solve()) return std::nullopt;
  const Linearisation& end = objective.at(step);
  if (end.factor.info() != Eigen::Success) return std::nullopt;
  // The remaining step is too small to need checking against the cost, and is taken as it is.
  const Vector rest = -end.factor.solve(end.gradient);
  const double gain = -rest.dot(end.gradient);
  const bool close = gain < square(4 * options.tolerance_sd);
  if (close && !is_flat(rest)) {
    follow_step(end, rest, points);
    step += rest;
  }
  PoseFit fit = fit_at(objective, end, step);
  fit.converged = close || gain < kNegligibleGain * end.cost;
  return fit;
}

}  // namespace tensio
