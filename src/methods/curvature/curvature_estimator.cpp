// Perlman 2025: hydrostatic pressure against summed curvature is a straight line whose
// slope is the tension, if that is the same everywhere.
//
// The outline is taken as the tracker's profile plus a free cubic spline through the residuals, so
// it need not be a Young-Laplace shape, and its curvature is linear in the spline. That gives the
// curvatures' full covariance, which the regression and the test of linearity both use.
#include "methods/curvature/curvature_estimator.h"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <unsupported/Eigen/SpecialFunctions>

#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kPointsPerSpan = 70;
constexpr int kFewestSpans = 4;
constexpr int kMostSpans = 10;
constexpr int kFewestInASpan = 6;
constexpr double kOffSplineInSd = 4;

// Tension is said to vary if that is beyond both chance and what optics can fake.
constexpr double kUnlikely = 1e-3;
constexpr double kLeastVariationShare = 0.01;

// Cubics that join smoothly at the knots, over arcs from 0 to 1. It is even about a visible apex.
struct Spline {
  std::vector<double> knots;  // with both ends

  [[nodiscard]] bool is_even() const { return knots.front() == 0; }
  [[nodiscard]] int size() const { return static_cast<int>(knots.size()) + (is_even() ? 1 : 2); }

  // The basis, or its first or second derivative.
  [[nodiscard]] VectorXd at(double arc, int derivative) const {
    VectorXd basis(size());
    const auto power = [&](double from, int degree) {
      if (arc < from || degree < derivative) return 0.0;
      double factor = 1;
      for (int i = 0; i < derivative; ++i) factor *= degree - i;
      for (int i = derivative; i < degree; ++i) factor *= arc - from;
      return factor;
    };
    int index = 0;
    for (const int degree : {0, 1, 2}) {
      if (degree != 1 || !is_even()) basis[index++] = power(0, degree);
    }
    for (std::size_t knot = 0; knot + 1 < knots.size(); ++knot)
      basis[index++] = power(knots[knot], 3);
    return basis;
  }
};

// Evenly spaced in arc and turning together, so that a puddle's rim gets its share. A span without
// points, as behind dirt, joins the next.
Spline spline_for(const DropFit& drop, const std::vector<FoldedEdge>& edges) {
  std::vector<double> arcs;
  for (const FoldedEdge& edge : edges) {
    if (edge.inlier) arcs.push_back(edge.arc);
  }
  std::ranges::sort(arcs);
  if (std::ssize(arcs) < kFewestSpans * kFewestInASpan) return {};
  const Profile& profile = drop.outline.profile();
  const double first = drop.free_arc.first_arc > 0 ? arcs.front() : 0;
  const auto progress = [&](double arc) {
    const double turned =
        drop.hanging ? 0 : profile.at(arc).angle_rad / profile.at(arcs.back()).angle_rad;
    return arc / arcs.back() + turned;
  };
  const int spans =
      std::clamp(static_cast<int>(arcs.size()) / kPointsPerSpan, kFewestSpans, kMostSpans);
  const double step = (progress(arcs.back()) - progress(first)) / spans;
  Spline spline{{first}};
  double next = progress(first) + step;
  int in_span = 0;
  for (std::size_t i = 0; i + kFewestInASpan < arcs.size() && std::ssize(spline.knots) < spans;
       ++i) {
    if (++in_span < kFewestInASpan || progress(arcs[i]) < next) continue;
    spline.knots.push_back(arcs[i]);
    next += step;
    in_span = 0;
  }
  spline.knots.push_back(arcs.back());
  return spline;
}

struct SplineFit {
  VectorXd coefficients;
  MatrixXd root;  // times its transpose, their covariance
};

SplineFit fit_spline(const Spline& spline, std::vector<FoldedEdge> edges) {
  std::erase_if(edges, [&](const FoldedEdge& edge) {
    return edge.arc > spline.knots.back() || edge.arc < spline.knots.front();
  });
  const auto count = std::ssize(edges);
  MatrixXd design(count, spline.size());
  VectorXd offsets(count);
  VectorXd used(count);
  for (int i = 0; i < count; ++i) {
    design.row(i) = spline.at(edges[i].arc, 0);
    offsets[i] = edges[i].outward_px;
    used[i] = edges[i].inlier ? 1 : 0;
  }
  // Points that the tracker left out for straying from its profile may lie well on this curve.
  for (int round = 0;; ++round) {
    const Eigen::HouseholderQR<MatrixXd> factors(used.asDiagonal() * design);
    const VectorXd coefficients = factors.solve(used.cwiseProduct(offsets));
    const VectorXd misses = offsets - design * coefficients;
    const VectorXd kept = used.cwiseProduct(misses);
    const double variance = kept.squaredNorm() / (used.sum() - spline.size());
    if (round < 2) {
      used = (misses.array().square() <= square(kOffSplineInSd) * variance).cast<double>();
      continue;
    }
    // On a real edge neighbours err together, and so count for fewer.
    const double memory =
        std::clamp(kept.head(count - 1).dot(kept.tail(count - 1)) / kept.squaredNorm(), 0.0, 0.95);
    return {coefficients, std::sqrt(variance * (1 + memory) / (1 - memory)) *
                              factors.matrixQR()
                                  .topRows(spline.size())
                                  .triangularView<Eigen::Upper>()
                                  .solve(MatrixXd::Identity(spline.size(), spline.size()))};
  }
}

// The curvatures, in the profile's units.
struct Curvatures {
  VectorXd depths;
  VectorXd summed;
  MatrixXd root;  // of their covariance
};

// Moving a surface outward by r changes its summed curvature by -(x r')'/x - (k1^2 + k2^2) r. That
// also changes the point's depth, which is allowed for at the profile's own slope.
Curvatures curvatures_at_knots(const DropFit& drop, const Spline& spline, const SplineFit& fit) {
  const Profile& profile = drop.outline.profile();
  const double slope = profile.beta() / square(profile.apex_radius());
  const auto count = std::ssize(spline.knots);
  Curvatures found{VectorXd(count), VectorXd(count)};
  MatrixXd response(count, spline.size());
  for (int i = 0; i < count; ++i) {
    const double arc = spline.knots[i];
    const ProfilePoint point = profile.at(arc);
    const double cosine = std::cos(point.angle_rad);
    const double around = arc > 0 ? std::sin(point.angle_rad) / point.x : point.curvature;
    const VectorXd spreading =
        arc > 0 ? VectorXd(cosine / point.x * spline.at(arc, 1)) : spline.at(arc, 2);
    response.row(i) =
        (-spline.at(arc, 2) - spreading +
         (slope * cosine - square(point.curvature) - square(around)) * spline.at(arc, 0)) /
        drop.outline.pose().size_px;
    found.depths[i] = point.z;
    found.summed[i] = 2 / profile.apex_radius() + slope * point.z;
  }
  found.summed += response * fit.coefficients;
  found.root = response * fit.root;
  return found;
}

// Curvature on depth, since the errors are in the curvature.
struct Line {
  double intercept = 0;
  double slope = 0;
  double slope_sd = 0;
  double chi_square = 0;
};

Line regress(const Curvatures& points) {
  const auto count = points.depths.size();
  const Eigen::HouseholderQR<MatrixXd> factors(points.root.transpose());
  MatrixXd columns(count, 3);
  columns << VectorXd::Ones(count), points.depths, points.summed;
  const MatrixXd white =
      factors.matrixQR().topRows(count).triangularView<Eigen::Upper>().transpose().solve(columns);
  const Eigen::HouseholderQR<MatrixXd> line(white.leftCols(2));
  const VectorXd both = line.solve(white.col(2));
  return {both[0], both[1], 1 / std::abs(line.matrixQR()(1, 1)),
          (white.col(2) - white.leftCols(2) * both).squaredNorm()};
}

// Fits a line by Siegel's repeated median, so that the points that stray do not draw it away from
// the rest.
Line line_of_the_most(const Curvatures& points) {
  const auto count = points.depths.size();
  std::vector<double> slopes(count);
  std::vector<double> intercepts(count);
  for (int i = 0; i < count; ++i) {
    std::vector<double> from_here;
    for (int j = 0; j < count; ++j) {
      if (j != i)
        from_here.push_back((points.summed[j] - points.summed[i]) /
                            (points.depths[j] - points.depths[i]));
    }
    slopes[i] = median(std::move(from_here));
  }
  const double slope = median(std::move(slopes));
  for (int i = 0; i < count; ++i) intercepts[i] = points.summed[i] - slope * points.depths[i];
  return {median(std::move(intercepts)), slope};
}

class CurvatureEstimator : public Estimator {
 public:
  Measurement measure(const TrackedFrame& frame) override {
    const DropFit& drop = *frame.drop;
    const std::vector<FoldedEdge> edges = folded_edges(drop);
    const Spline spline = spline_for(drop, edges);
    if (spline.knots.size() < kFewestSpans)
      return without_tension(frame.laplace, Warning::kTooFewPixels);
    const Curvatures points = curvatures_at_knots(drop, spline, fit_spline(spline, edges));
    const Line line = regress(points);
    const auto freedom = static_cast<double>(points.depths.size() - 2);
    const Profile& profile = drop.outline.profile();
    Measurement result = with_capillary_ratio(
        frame.laplace, line.slope * square(profile.apex_radius()) / profile.beta(),
        line.slope_sd * std::sqrt(std::max(line.chi_square / freedom, 1.0)) / std::abs(line.slope));
    result.linearity_p = Eigen::numext::igammac(freedom / 2, line.chi_square / 2);

    // Where a point lies off the line, the tension there is that much lower or higher.
    const VectorXd sds = points.root.rowwise().norm();
    const Line usual = line_of_the_most(points);
    double clearest = 0;
    double clearest_depth = 0;
    for (int i = 0; i < points.depths.size(); ++i) {
      const double miss =
          std::abs(points.summed[i] - usual.intercept - usual.slope * points.depths[i]);
      const double share = (miss - 2 * sds[i]) / std::abs(points.summed.mean());
      if (share <= clearest) continue;
      clearest = share;
      clearest_depth = points.depths[i];
    }
    const bool varies = result.linearity_p < kUnlikely && clearest > kLeastVariationShare;
    result.warnings.add(Warning::kTensionVaries, varies);
    if (!result.px_per_mm || !result.delta_rho_kg_per_m3) return result;

    const double unit_mm = drop.outline.pose().size_px / *result.px_per_mm;
    const double pa_per_mm = (drop.hanging ? -1e-3 : 1e-3) * *result.delta_rho_kg_per_m3 *
                             frame.settings.gravity_m_per_s2;
    if (varies) result.least_linear_depth_mm = clearest_depth * unit_mm;
    if (result.tension_mn_per_m)
      result.apex_pressure_pa = *result.tension_mn_per_m * line.intercept / unit_mm;
    for (int i = 0; i < points.depths.size(); ++i) {
      const double depth_mm = points.depths[i] * unit_mm;
      result.regression.push_back(
          {depth_mm, pa_per_mm * depth_mm, points.summed[i] / unit_mm, sds[i] / unit_mm});
    }
    return result;
  }
};

}  // namespace

std::unique_ptr<Estimator> curvature_estimator() { return std::make_unique<CurvatureEstimator>(); }

}  // namespace tensio
