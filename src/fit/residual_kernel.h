// Orthogonal distances from points to a profile, with their analytic derivatives, summed straight
// into normal equations: one point per vector lane, the instruction set chosen at run time.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "fit/drop_outline.h"
#include "vision/edge_fitter.h"

namespace tensio {

// The unknowns in order: apex x, apex y, ln(size), shape index, axis angle.
inline constexpr int kUnknowns = 5;
enum Unknown { kApexX, kApexY, kLogSize, kShapeIndex, kAxisAngle };
using PoseMatrix = std::array<std::array<double, kUnknowns>, kUnknowns>;

// Points to fit, stored by column and padded with weightless points to whole vectors.
class OutlinePoints {
 public:
  static constexpr std::size_t kPadding = 16;

  // Allocates only to grow. Every point has to be set after it.
  void resize(std::size_t count);
  void reserve(std::size_t count);

  // `precision` is 1 / standard deviation; 0 leaves the point out of the fit. `node` is a guess of
  // the nearest node, which saves a search when it is within a few.
  void set(std::size_t i, float x_px, float y_px, float precision, float node) {
    x_[i] = x_px, y_[i] = y_px, precision_[i] = precision, node_[i] = node;
  }

  // Becomes these edges, each with `roughness_px2` added to its variance.
  void take(std::span<const EdgePoint> edges, float roughness_px2);

  [[nodiscard]] std::size_t size() const { return count_; }
  [[nodiscard]] float precision(std::size_t i) const { return precision_[i]; }

  // A point's residual as of the last evaluation. Positive outside the drop.
  [[nodiscard]] float residual_px(std::size_t i) const { return residual_px_[i]; }

  template <typename Result>
  struct Columns {
    const float *x, *y, *precision;
    Result *node, *residual_px;
    Result*
        slopes;  // of the residuals by the unknowns: for each vector of points, a vector for each
  };
  [[nodiscard]] Columns<const float> columns() const {
    return {x_.data(),    y_.data(),           precision_.data(),
            node_.data(), residual_px_.data(), slopes_.data()};
  }
  Columns<float> columns() {
    return {x_.data(),    y_.data(),           precision_.data(),
            node_.data(), residual_px_.data(), slopes_.data()};
  }

 private:
  std::size_t count_ = 0;
  std::vector<float> x_, y_, precision_, node_, residual_px_, slopes_;
};

// Sums over the points. Here r is a distance times its point's precision, J its gradient, and w
// Tukey's biweight of r.
struct NormalEquations {
  PoseMatrix hessian{};                      // sum of w J J'
  std::array<double, kUnknowns> gradient{};  // sum of w J r
  double cost = 0;                           // sum of the loss, which is r^2 for small r
  double squares = 0;                        // sum of w r^2
  double weight = 0;                         // sum of w
  double inliers = 0;                        // points with w > 0
  double inlier_squares_px2 = 0;             // their squared distances
};

// Points whose r passes `cutoff` have no pull. Updates the points' residuals and nearest nodes.
// With `one_in`, only one run of points in so many counts, and is updated.
NormalEquations evaluate_residuals(const DropOutline& outline, double cutoff, OutlinePoints& points,
                                   int one_in = 1);

// Moves the residuals as a small change of the unknowns would, after an evaluation of all points.
void extrapolate_residuals(const std::array<double, kUnknowns>& change, OutlinePoints& points);

// Sums over the inliers among some points, as of the last evaluation.
struct RunSums {
  float count, residual_px, squares_px2;
  float weight, weighted_residual_px, weighted_node;  // with the weights of the fit
};

// Sums the points from `first` up to `end`.
RunSums sum_run(const OutlinePoints& points, std::size_t first, std::size_t end, double cutoff);

}  // namespace tensio
