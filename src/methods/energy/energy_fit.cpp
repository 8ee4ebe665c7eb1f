#include "methods/energy/energy_fit.h"

#include <algorithm>
#include <cmath>

#include "common/linear_systems.h"
#include "common/numbers.h"
#include "common/statistics.h"
#include "shape/low_bond.h"

namespace tensio {
namespace {

using Vector = Eigen::Matrix<double, kUnknowns, 1>;
using Matrix = Eigen::Matrix<double, kUnknowns, kUnknowns>;

constexpr int kMostSteps = 20;
constexpr double kSettledInSd = 0.3;
constexpr double kConvergedShare = 0.3;  // of the scatter, for a fit that never quite settles
constexpr double kLeastSdShare = 0.004;  // of the edge's width

constexpr int kFewestSegments = 80;
constexpr int kMostSegments = 192;
constexpr int kPointsPerSegment = 5;
constexpr double kLeastHeldShare = 0.4;

// Past this Bond number, or this angle from the apex, the first-order profile is percents out.
constexpr double kMostLowBond = 0.6;
constexpr double kMostLowBondRad = to_radians(110);

// These priors only shorten the steps of a sphere, which has no axis, and of a shallow cap, which
// has no shape.
constexpr double kShapePriorSd = 3;
constexpr double kAxisPriorSdRad = 0.02;

// Points with how far each moves outward for a unit of each unknown.
struct Contour {
  std::vector<GuidePoint> points;
  std::vector<Vector> moves;
  double length_px = 0;

  void add(const GuidePoint& point, const DropPose& pose, double per_shape_px) {
    const Vec2 arm = point.position - pose.apex_px;
    points.push_back(point);
    moves.emplace_back(point.outward.x, point.outward.y, dot(arm, point.outward), per_shape_px,
                       cross(arm, point.outward));
  }
};

struct Segment {
  std::size_t middle = 0;
  double pull_px = NAN;
  Vector moves = Vector::Zero();
};

std::vector<Segment> segments_of(const Contour& contour, const ContourPull& pull) {
  std::vector<Segment> segments;
  for (std::size_t first = 0; first + kPointsPerSegment <= contour.points.size();
       first += kPointsPerSegment) {
    Segment& segment = segments.emplace_back(Segment{first + kPointsPerSegment / 2, 0});
    for (std::size_t i = first; i < first + kPointsPerSegment; ++i) {
      segment.pull_px += pull.outward_px[i] / kPointsPerSegment;
      segment.moves += contour.moves[i] / kPointsPerSegment;
    }
  }
  return segments;
}

struct NewtonStep {
  Vector change;
  Matrix covariance;
  double sd_px = 0;  // of a segment
  int held = 0;
  double rms_px = 0;
  double movement_px = 0;  // rms
  bool settled = false;
};

std::optional<NewtonStep> newton_step(const std::vector<Segment>& segments, double width_px,
                                      Strays strays) {
  NewtonStep step{.change = Vector::Zero()};
  Matrix hessian;
  // The weights go by what the step leaves, or a contour that is merely far off would shed its
  // ends.
  for (int round = 0; round < 3; ++round) {
    std::vector<double> misses_px;
    for (const Segment& segment : segments) {
      if (!std::isnan(segment.pull_px))
        misses_px.push_back(std::abs(segment.pull_px - segment.moves.dot(step.change)));
    }
    if (static_cast<double>(misses_px.size()) <=
        kLeastHeldShare * static_cast<double>(segments.size()))
      return std::nullopt;
    step.sd_px = std::max(kSdPerMedianDeviation * median(misses_px), kLeastSdShare * width_px);
    hessian =
        Vector(0, 0, 0, square(step.sd_px / kShapePriorSd), square(step.sd_px / kAxisPriorSdRad))
            .asDiagonal();
    Vector gradient = Vector::Zero();
    double squares_px2 = 0;
    step.held = 0;
    for (const Segment& segment : segments) {
      const double miss_px = segment.pull_px - segment.moves.dot(step.change);
      const double share = std::abs(miss_px) / (kBiweightCutoffInSd * step.sd_px);
      if (std::isnan(share) || (strays == Strays::kShed && share >= 1)) continue;
      const double weight =
          strays == Strays::kShed ? square(1 - square(share)) : std::min(1.0, 0.3 / share);
      hessian += weight * segment.moves * segment.moves.transpose();
      gradient += weight * segment.pull_px * segment.moves;
      squares_px2 += square(miss_px);
      ++step.held;
    }
    step.rms_px = std::sqrt(squares_px2 / step.held);
    step.change = solve_semidefinite(hessian, gradient);
  }
  if (!step.change.allFinite()) return std::nullopt;
  step.covariance = square(step.rms_px) * solve_semidefinite(hessian, identity_like(hessian));
  const double squares_px2 = step.change.dot(hessian * step.change);
  step.movement_px = std::sqrt(squares_px2 / step.held);
  step.settled = squares_px2 < square(kSettledInSd * step.sd_px);
  return step;
}

void move(DropPose& pose, const Vector& change) {
  constexpr double kLongestStep = 0.5;
  const Vector step = change / std::max({1.0, std::abs(change[kShapeIndex]) / kLongestStep,
                                         std::abs(change[kLogSize]) / kLongestStep});
  pose.apex_px = pose.apex_px + Vec2{step[kApexX], step[kApexY]};
  pose.size_px *= std::exp(step[kLogSize]);
  pose.shape_index =
      std::clamp(pose.shape_index + step[kShapeIndex], kLowestShapeIndex, kHighestShapeIndex);
  pose.axis_rad += step[kAxisAngle];
}

// The outline up to where the holder's blur would reach the plateau beside it.
FreeArc clear_arc(const DropOutline& outline, const EnergyGuess& guess, double width_px) {
  FreeArc free_arc = guess.holder.free_arc_of(outline, guess.first_arc);
  const double step = 0.5 * width_px / outline.pose().size_px;
  if (guess.first_arc > 0) free_arc.first_arc += 2 * step;
  for (const int side : kSides) {
    for (double& arc = free_arc.last_arc[side]; guess.holder.is_seen() && arc > free_arc.first_arc;
         arc -= step) {
      const GuidePoint point = outline.at_arc(side, arc);
      const double lean =
          guess.hanging ? 0 : std::max(dot(point.outward, guess.holder.inward), 0.0);
      if (dot(guess.holder.point - point.position, guess.holder.inward) >
          ImageEnergy::kPlateauWidths * width_px * (1 + lean)) {
        break;
      }
    }
  }
  return free_arc;
}

int points_per_side(double length_px, const ImageEnergy& energy) {
  const auto segments = static_cast<int>(length_px / (kMemoryInSd * energy.smoothing_px()));
  return std::clamp(segments, kFewestSegments, kMostSegments) / 2 * kPointsPerSegment;
}

Contour exact_contour(const DropPose& pose, const FreeArc& free_arc, int count) {
  const DropOutline outline(pose);
  Contour contour;
  for (const int side : kSides) {
    contour.length_px += (free_arc.last_arc[side] - free_arc.first_arc) * pose.size_px;
    for (int i = 0; i < count; ++i) {
      const double arc = std::lerp(free_arc.first_arc, free_arc.last_arc[side],
                                   ((side < 0 ? count - 1 - i : i) + 0.5) / count);
      const int node =
          std::clamp(static_cast<int>(arc * kProfileIntervals), 0, kProfileIntervals - 1);
      GuidePoint point = outline.at_arc(side, arc);
      point.tag = static_cast<float>(side * arc * kProfileIntervals);
      contour.add(
          point, pose,
          pose.size_px * (outline.nodes().shift[node] +
                          (arc * kProfileIntervals - node) * outline.nodes().shift_step[node]));
    }
  }
  return contour;
}

// Here the pose's size is the apex radius, and its shape index beta itself.
Contour low_bond_contour(const DropPose& pose, double first_rad, double last_rad, int count) {
  const Vec2 centre = pose.apex_px + pose.size_px * pose.axis();
  const auto ray = [&](double angle_rad) {
    return std::sin(angle_rad) * perpendicular(pose.axis()) - std::cos(angle_rad) * pose.axis();
  };
  const auto place = [&](double angle_rad) {
    return centre + pose.size_px * low_bond_radius(pose.shape_index, angle_rad) * ray(angle_rad);
  };
  Contour contour;
  for (int i = -count; i < count; ++i) {
    const double angle_rad =
        std::copysign(std::lerp(first_rad, last_rad, std::abs(i + 0.5) / count), i + 0.5);
    Vec2 outward = perpendicular(unit(place(angle_rad + 1e-4) - place(angle_rad - 1e-4)));
    if (dot(outward, ray(angle_rad)) < 0) outward = -outward;
    contour.add({place(angle_rad), outward}, pose,
                pose.size_px * (low_bond_radius(1, angle_rad) - 1) * dot(outward, ray(angle_rad)));
  }
  return contour;
}

}  // namespace

DropPose fit_low_bond(const ImageEnergy& energy, const EnergyGuess& guess) {
  if (std::abs(guess.pose.beta()) > kMostLowBond) return guess.pose;
  const double width_px = guess.width_px(energy);
  const DropOutline rough(guess.pose);
  const FreeArc free_arc = clear_arc(rough, guess, width_px);
  const double first_rad = rough.profile().at(free_arc.first_arc).angle_rad;
  const double last_rad = std::min(
      rough.profile().at(std::min({free_arc.last_arc.minus, free_arc.last_arc.plus})).angle_rad,
      kMostLowBondRad);
  DropPose pose{guess.pose.apex_px, guess.pose.apex_radius_px(), guess.pose.beta(),
                guess.pose.axis_rad};
  for (int round = 0; round < kMostSteps; ++round) {
    const Contour contour =
        low_bond_contour(pose, first_rad, last_rad, kFewestSegments / 2 * kPointsPerSegment);
    const auto step = newton_step(segments_of(contour, energy.pull_on(contour.points, width_px)),
                                  width_px, Strays::kKept);
    if (!step) return guess.pose;
    move(pose, step->change);
    if (step->settled) break;
  }
  const double shape_index = shape_index_of(pose.shape_index);
  if (!(std::abs(pose.shape_index) < 2 * kMostLowBond)) return guess.pose;
  return {pose.apex_px, pose.size_px * tabulated_arc(shape_index), shape_index, pose.axis_rad};
}

std::optional<EnergyFit> fit_exact(const ImageEnergy& energy, EnergyGuess guess, Strays strays) {
  FreeArc free_arc;
  int count = 0;
  double gain = 1;
  Vector last_change = Vector::Zero();
  for (int round = 0;; ++round) {
    const double width_px = guess.width_px(energy);
    // Once the contour is near, its points stay put, or the noise under them would keep changing.
    if (round < 3) {
      free_arc = clear_arc(DropOutline(guess.pose), guess, width_px);
      count = points_per_side(
          2 * (free_arc.mean_last_arc() - free_arc.first_arc) * guess.pose.size_px, energy);
    }
    const Contour contour = exact_contour(guess.pose, free_arc, count);
    const ContourPull pull = energy.pull_on(contour.points, width_px);
    const std::vector<Segment> segments = segments_of(contour, pull);
    const auto step = newton_step(segments, width_px, strays);
    if (!step || !(pull.width_px > 0) || contour.length_px < 10 * width_px) return std::nullopt;
    // An edge that is not Gaussian pulls harder than its width suggests, and steps overshoot.
    if (last_change.dot(solve_semidefinite(step->covariance, step->change)) < 0) gain *= 0.7;
    last_change = step->change;
    move(guess.pose, gain * step->change);
    // Off the edge, the gradient is lower and the edge seems wider than it is.
    const double seen_px = std::min(pull.width_px, 1.3 * width_px);
    if (round < kMostSteps / 3)
      guess.blur_px =
          std::sqrt(std::max(square(seen_px) - square(energy.smoothing_px()), square(0.3)));
    if (!(step->settled && round > 0) && round + 1 < kMostSteps) continue;

    const double segment_px = contour.length_px / static_cast<double>(segments.size());
    EnergyFit found{.fit = {.pose = guess.pose,
                            .converged = step->movement_px < kConvergedShare * step->sd_px,
                            .residual_px = step->rms_px,
                            .cutoff = kBiweightCutoffInSd,
                            .inliers = step->held},
                    .blur_px = guess.blur_px,
                    .contrast = pull.contrast,
                    .bright_level = pull.bright_level};
    Eigen::Map<Matrix>(found.fit.covariance[0].data()) =
        step->covariance * std::hypot(1.0, kMemoryInSd * energy.smoothing_px() / segment_px);
    for (const Segment& segment : segments) {
      const GuidePoint& point = contour.points[segment.middle];
      const bool known = !std::isnan(segment.pull_px);
      const Vec2 place = point.position + (known ? segment.pull_px : 0) * point.outward;
      found.segments.push_back({.x = static_cast<float>(place.x),
                                .y = static_cast<float>(place.y),
                                .weight = known ? static_cast<float>(1 / square(step->sd_px)) : 0,
                                .tag = point.tag});
    }
    return found;
  }
}

}  // namespace tensio
