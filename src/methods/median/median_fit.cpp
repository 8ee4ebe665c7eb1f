#include "methods/median/median_fit.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/linear_systems.h"
#include "common/numbers.h"
#include "common/statistics.h"
#include "shape/quick_search.h"

namespace tensio {
namespace {

constexpr std::size_t kComparedPoints = 72;
constexpr std::size_t kFewestPoints = 24;
constexpr std::size_t kLeastHalfWindow = 5;
constexpr double kOutlierInSd = 3;
constexpr double kStrayInSd = 3.5;
constexpr double kLeastSdPx = 0.005;

constexpr int kMostAlignments = 8;
constexpr double kAlignedShare = 0.05;  // of the points' scatter

// The damping is under 1, because a median answers to a move somewhat unlike the mean that the
// correction is for.
constexpr double kDamping = 0.8;
constexpr double kLeastTurnGain = 0.01;  // a sphere has no turn

constexpr double kFirstShapeStep = 0.01;
constexpr int kMostShapeSteps = 12;
constexpr int kGoldenSteps = 7;

double robust_sd(std::vector<double> misses) {
  for (double& miss : misses) miss = std::abs(miss);
  return std::max(kSdPerMedianDeviation * median(std::move(misses)), kLeastSdPx);
}

Vec2 smoothed_middle(std::span<const Vec2> window, Vec2 middle) {
  // The line runs between the medians of the two halves, which a few strays do not turn.
  const auto centre_of = [](std::span<const Vec2> part) {
    std::vector<double> xs;
    std::vector<double> ys;
    for (const Vec2 point : part) {
      xs.push_back(point.x);
      ys.push_back(point.y);
    }
    return Vec2{median(std::move(xs)), median(std::move(ys))};
  };
  const Vec2 chord =
      centre_of(window.last(window.size() / 2)) - centre_of(window.first(window.size() / 2));
  if (length(chord) == 0) return middle;
  const Vec2 along = unit(chord);
  Eigen::Vector3d parabola(0, 0, 0);
  std::vector<double> misses(window.size());
  double most_px = INFINITY;
  for (int round = 0; round < 3; ++round) {
    Eigen::Matrix3d normal = 1e-9 * Eigen::Matrix3d::Identity();
    Eigen::Vector3d products(0, 0, 0);
    const auto powers_of = [&](Vec2 point) {
      const double t = dot(point - middle, along) / length(chord);
      return Eigen::Vector3d(1, t, t * t);
    };
    for (std::size_t i = 0; i < window.size(); ++i) {
      if (std::abs(misses[i]) > most_px) continue;
      const Eigen::Vector3d powers = powers_of(window[i]);
      normal += powers * powers.transpose();
      products += powers * cross(along, window[i] - middle);
    }
    parabola = solve_semidefinite(normal, products);
    for (std::size_t i = 0; i < window.size(); ++i)
      misses[i] = cross(along, window[i] - middle) - parabola.dot(powers_of(window[i]));
    most_px = kOutlierInSd * robust_sd(misses);
  }
  return middle + parabola[0] * perpendicular(along);
}

// The homologous point is the nearest one. The paper's, on the same ray from the drop's centre,
// runs nearly along the outline of a neck or a puddle.
struct Pairing {
  std::vector<Vec2> feet;
  std::vector<Vec2> outward;
  std::vector<double> misses_px;
};

Pairing pair_up(std::span<const Vec2> points, const DropPose& pose) {
  const DropOutline outline(pose);
  Pairing pairing;
  for (const Vec2 point : points) {
    const Vec2 local = (1 / pose.size_px) * outline.to_local(point);
    const int side = local.x < 0 ? -1 : 1;
    const int node = nearest_node(outline.nodes(), static_cast<float>(std::abs(local.x)),
                                  static_cast<float>(local.y));
    const GuidePoint near = outline.at_node(side, node);
    const GuidePoint foot = outline.at_arc(
        side, std::clamp(1.0 * node / kProfileIntervals +
                             dot(point - near.position, onward(side, near.outward)) / pose.size_px,
                         0.0, 1.0));
    pairing.feet.push_back(foot.position);
    pairing.outward.push_back(foot.outward);
    pairing.misses_px.push_back(dot(point - foot.position, foot.outward));
  }
  return pairing;
}

// Shift in x and y, growth and turn, the last two about `centre`.
Eigen::Vector4d median_move(std::span<const Vec2> points, const std::vector<Vec2>& feet,
                            Vec2 centre) {
  const std::size_t count = points.size();
  std::vector<float> growths(count), turns(count), row_growths(count - 1), row_turns(count - 1);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t step = 1; step < count; ++step) {
      const std::size_t j = i + step - (i + step < count ? 0 : count);
      const Vec2 model = feet[j] - feet[i];
      const Vec2 change = points[j] - points[i] - model;
      const double inverse = 1 / (dot(model, model) + 1e-9);
      row_growths[step - 1] = static_cast<float>(dot(model, change) * inverse);
      row_turns[step - 1] = static_cast<float>(cross(model, change) * inverse);
    }
    growths[i] = quantile_in_place(std::span(row_growths), 0.5);
    turns[i] = quantile_in_place(std::span(row_turns), 0.5);
  }
  const double growth = median(std::move(growths));
  const double turn_rad = median(std::move(turns));
  std::vector<double> xs(count), ys(count);
  for (std::size_t i = 0; i < count; ++i) {
    const Vec2 shift = points[i] - feet[i] - growth * (feet[i] - centre) -
                       turn_rad * perpendicular(feet[i] - centre);
    xs[i] = shift.x;
    ys[i] = shift.y;
  }
  return {median(std::move(xs)), median(std::move(ys)), growth, turn_rad};
}

// A nearest point slides along the outline, so a comparison sees only the part of a move that is
// across it: half of a shift, and a few percent of a turn. This gives the whole from that part.
Eigen::Vector4d whole_move(const Eigen::Vector4d& seen, const Pairing& pairing, Vec2 centre) {
  Eigen::Matrix4d all = Eigen::Matrix4d::Zero();
  Eigen::Matrix4d across = Eigen::Matrix4d::Zero();
  for (std::size_t i = 0; i < pairing.feet.size(); ++i) {
    const Vec2 arm = pairing.feet[i] - centre;
    Eigen::Matrix<double, 2, 4> moves;
    moves << 1, 0, arm.x, -arm.y, 0, 1, arm.y, arm.x;
    const Eigen::RowVector4d normal =
        pairing.outward[i].x * moves.row(0) + pairing.outward[i].y * moves.row(1);
    all += moves.transpose() * moves;
    across += normal.transpose() * normal;
  }
  return solve_general((across + kLeastTurnGain * all).eval(), (all * seen).eval());
}

class ShapeSearch {
 public:
  enum class Error { kResistant, kRms };  // the paper's SRR and SR

  ShapeSearch(std::span<const Vec2> points, const DropPose& start, Error error)
      : points_(points), error_(error), best_{start, INFINITY} {}

  // Downhill until the error rises on both sides, and then by golden sections.
  DropPose run(double step) {
    double middle = best_.pose.shape_index;
    const double first = error_at(middle);
    double before = middle - step;
    if (error_at(before) < first) {
      std::swap(before, middle);
      step = -step;
    }
    double beyond = middle + step;
    for (int i = 0; i < kMostShapeSteps && is_new_best(beyond); ++i) {
      before = std::exchange(middle, beyond);
      beyond += step *= 1.6;
    }
    constexpr double kGoldenShare = 0.382;
    for (int i = 0; i < kGoldenSteps; ++i) {
      if (std::abs(before - middle) > std::abs(beyond - middle)) std::swap(before, beyond);
      const double trial = std::lerp(middle, beyond, kGoldenShare);
      if (is_new_best(trial)) {
        before = std::exchange(middle, trial);
      } else {
        beyond = trial;
      }
    }
    return best_.pose;
  }

 private:
  bool is_new_best(double shape_index) {
    const double best = best_.error;
    return error_at(shape_index) < best;
  }

  double error_at(double shape_index) {
    DropPose pose = best_.pose;
    // The equator's width stays about the same, which spares alignments.
    const auto width_of = [](double index) {
      const Profile profile(index);
      return profile.at(profile.equator_arc()).x;
    };
    shape_index = std::clamp(shape_index, kLowestShapeIndex, kHighestShapeIndex);
    pose.size_px *= width_of(pose.shape_index) / width_of(shape_index);
    pose.shape_index = shape_index;
    double error = 0;
    for (const double miss_px : align(pose).misses_px)
      error += error_ == Error::kRms ? square(miss_px) : std::sqrt(std::abs(miss_px));
    if (error < best_.error) best_ = {pose, error};
    return error;
  }

  Pairing align(DropPose& pose) const {
    Pairing pairing = pair_up(points_, pose);
    for (int round = 0; round < kMostAlignments; ++round) {
      const Vec2 centre = pose.apex_px + 0.3 * pose.size_px * pose.axis();
      const Eigen::Vector4d move =
          kDamping * whole_move(median_move(points_, pairing.feet, centre), pairing, centre);
      if (!(move.tail<2>().norm() < 0.5)) break;
      const Vec2 arm = pose.apex_px - centre;
      pose.apex_px =
          pose.apex_px + Vec2{move[0], move[1]} + move[2] * arm + move[3] * perpendicular(arm);
      pose.size_px *= 1 + move[2];
      pose.axis_rad += move[3];
      std::vector<double> changes_px = std::move(pairing.misses_px);
      pairing = pair_up(points_, pose);
      for (std::size_t i = 0; i < changes_px.size(); ++i) changes_px[i] -= pairing.misses_px[i];
      if (robust_sd(changes_px) <=
          std::max(kAlignedShare * robust_sd(pairing.misses_px), kLeastSdPx))
        break;
    }
    return pairing;
  }

  struct Trial {
    DropPose pose;
    double error;
  };

  std::span<const Vec2> points_;
  Error error_;
  Trial best_;
};

// Dirt comes in runs, which stand out in a running median when single points of them do not. Each
// limit is found again from what it keeps, as strays widen the first.
std::vector<Vec2> without_strays(std::span<const Vec2> points, const DropPose& pose) {
  const std::vector<double> misses_px = pair_up(points, pose).misses_px;
  std::vector<double> runs_px(points.size());
  for (std::ptrdiff_t i = 0; i < std::ssize(points); ++i) {
    runs_px[i] = median(std::vector(misses_px.begin() + std::max<std::ptrdiff_t>(i - 2, 0),
                                    misses_px.begin() + std::min(i + 3, std::ssize(points))));
  }
  const auto limit_of = [](std::vector<double> values) {
    double most = INFINITY;
    for (int round = 0; round < 3; ++round) {
      std::erase_if(values, [&](double value) { return std::abs(value) > most; });
      most = kStrayInSd * robust_sd(values);
    }
    return most;
  };
  const double most_px = limit_of(misses_px);
  const double most_run_px = limit_of(runs_px);
  std::vector<Vec2> kept;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (std::abs(misses_px[i]) < most_px && std::abs(runs_px[i]) < most_run_px)
      kept.push_back(points[i]);
  }
  return kept;
}

}  // namespace

std::vector<Vec2> smooth_outline(std::span<const Vec2> points, std::size_t count) {
  count = std::min(count, points.size());
  const std::size_t half = std::max(points.size() / count, kLeastHalfWindow);
  std::vector<Vec2> smooth;
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t middle = (2 * k + 1) * points.size() / (2 * count);
    const std::size_t first = middle - std::min(middle, half);
    smooth.push_back(smoothed_middle(
        points.subspan(first, std::min(middle + half + 1, points.size()) - first), points[middle]));
  }
  return smooth;
}

std::optional<DropPose> fit_by_medians(std::span<const Vec2> points, const DropPose& start) {
  if (points.size() < kFewestPoints) return std::nullopt;
  const std::vector<Vec2> smooth = smooth_outline(points, kComparedPoints);
  DropPose pose = ShapeSearch(smooth, start, ShapeSearch::Error::kResistant).run(kFirstShapeStep);

  // Once the strays are known, the rest are compared again without them, for precision.
  for (const double step : {kFirstShapeStep, kFirstShapeStep / 2, kFirstShapeStep / 8}) {
    const std::vector<Vec2> kept = without_strays(points, pose);
    if (kept.size() < kFewestPoints) return std::nullopt;
    pose = ShapeSearch(smooth_outline(kept, kComparedPoints), pose, ShapeSearch::Error::kRms)
               .run(step);
  }
  return pose;
}

}  // namespace tensio
