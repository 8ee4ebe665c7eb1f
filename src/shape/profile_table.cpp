#include "shape/profile_table.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>

#include "common/numbers.h"
#include "shape/blend_kernel.h"

namespace tensio {

struct TableRow : NodeRow {
  // Slopes are per unit of shape index.
  std::array<ProfilePoint, ProfileNodes::kCount> value, slope;
};

namespace {

constexpr double kBetaPerIndex = 0.25;
constexpr double kRowStep = 1.0 / 32;
constexpr int kRows = static_cast<int>((kHighestShapeIndex - kLowestShapeIndex) / kRowStep) + 1;

// Central differences over this step balance truncation against rounding, at about 1e-9.
constexpr double kSlopeStep = 1e-5;

constexpr std::array kMembers = {&ProfilePoint::x,         &ProfilePoint::z,
                                 &ProfilePoint::angle_rad, &ProfilePoint::curvature,
                                 &ProfilePoint::area,      &ProfilePoint::volume};

std::array<double, 4> hermite_weights(double share, double step) {
  const double rest = 1 - share;
  return {(1 + 2 * share) * rest * rest, step * share * rest * rest, (1 + 2 * rest) * share * share,
          -step * rest * share * share};
}

// Any smooth function would do that covers the useful part of each profile. This one follows the
// arc to 180 degrees (a hyperbola, in capillary lengths), adds a bump that takes hanging drops past
// their neck, and stops short of the axis for a sphere, where the equation is singular.
std::pair<double, double> arc_and_slope(double shape_index) {
  constexpr double kRise = 0.53;
  constexpr double kBumpWidth = 0.7;
  const double rise = kRise * (shape_index - 1.5);
  const double hyperbola = std::sqrt(square(0.35) + square(rise));
  const double from_bump = (shape_index + 1.45) / kBumpWidth;
  const double bump = 1.1 * std::exp(-square(from_bump));
  const double arc = 2.15 + hyperbola + bump;
  const double slope = kRise * rise / hyperbola - 2 * from_bump * bump / kBumpWidth;

  const double beta = beta_of(shape_index);
  const double beta_slope = std::sqrt(square(kBetaPerIndex) + square(beta));
  return {arc / std::sqrt(std::sqrt(1 + square(beta))),
          slope / arc - 0.5 * beta * beta_slope / (1 + square(beta))};
}

std::vector<ProfilePoint> integrate_unit_profile(double shape_index) {
  return integrate_profile({1 / tabulated_arc(shape_index), beta_of(shape_index)}, 1,
                           kProfileIntervals);
}

void integrate_row(double shape_index, TableRow& row) {
  const auto here = integrate_unit_profile(shape_index);
  const auto below = integrate_unit_profile(shape_index - kSlopeStep);
  const auto above = integrate_unit_profile(shape_index + kSlopeStep);
  for (int k = 0; k < ProfileNodes::kCount; ++k) {
    const ProfilePoint& value = row.value[k] = here[k];
    ProfilePoint& slope = row.slope[k];
    for (const auto member : kMembers) {
      slope.*member = (above[k].*member - below[k].*member) / (2 * kSlopeStep);
    }
    const double cos = std::cos(value.angle_rad);
    const double sin = std::sin(value.angle_rad);
    const double along = slope.x * cos + slope.z * sin;
    row.nodes.x[k] = static_cast<float>(value.x);
    row.nodes.z[k] = static_cast<float>(value.z);
    row.nodes.cos[k] = static_cast<float>(cos);
    row.nodes.sin[k] = static_cast<float>(sin);
    row.nodes.curvature[k] = static_cast<float>(value.curvature);
    row.nodes.shift[k] = static_cast<float>(slope.x * sin - slope.z * cos);
    row.nodes.shift_step[k] =
        static_cast<float>((value.curvature * along - slope.angle_rad) / kProfileIntervals);
    row.x_slope[k] = static_cast<float>(slope.x);
    row.z_slope[k] = static_cast<float>(slope.z);
    row.cos_slope[k] = static_cast<float>(-sin * slope.angle_rad);
    row.sin_slope[k] = static_cast<float>(cos * slope.angle_rad);
  }
}

// Rows that are never read take no memory: their pages stay untouched.
const TableRow& table_row(int index) {
  static constinit std::array<TableRow, kRows> rows{};
  static constinit std::array<std::once_flag, kRows> integrated{};
  std::call_once(integrated[index], integrate_row, kLowestShapeIndex + index * kRowStep,
                 rows[index]);
  return rows[index];
}

// The derivatives by arc follow from the equation itself; curvature's is not needed.
ProfilePoint along_arc(const ProfilePoint& point) {
  const double sin = std::sin(point.angle_rad);
  return {std::cos(point.angle_rad),  sin, point.curvature, 0, 2 * kPi * point.x,
          kPi * square(point.x) * sin};
}

}  // namespace

double beta_of(double shape_index) { return kBetaPerIndex * std::sinh(shape_index); }
double shape_index_of(double beta) { return std::asinh(beta / kBetaPerIndex); }

double tabulated_arc(double shape_index) { return arc_and_slope(shape_index).first; }
double tabulated_arc_log_slope(double shape_index) { return arc_and_slope(shape_index).second; }

Profile::Profile(double shape_index)
    : shape_index_(std::isnan(shape_index)
                       ? 0
                       : std::clamp(shape_index, kLowestShapeIndex, kHighestShapeIndex)) {
  const double place = (shape_index_ - kLowestShapeIndex) / kRowStep;
  const int row = std::min(static_cast<int>(place), kRows - 2);
  share_ = place - row;
  weights_ = hermite_weights(share_, kRowStep);
  lower_ = &table_row(row);
  upper_ = share_ > 0 ? &table_row(row + 1) : lower_;
}

double Profile::node_value(int node, double ProfilePoint::*member) const {
  return weights_[0] * lower_->value[node].*member + weights_[1] * lower_->slope[node].*member +
         weights_[2] * upper_->value[node].*member + weights_[3] * upper_->slope[node].*member;
}

ProfilePoint Profile::at(double arc) const {
  const double place = (arc > 0 ? std::min(arc, 1.0) : 0) * kProfileIntervals;
  const int node = std::min(static_cast<int>(place), kProfileIntervals - 1);
  ProfilePoint before;
  ProfilePoint after;
  for (const auto member : kMembers) {
    before.*member = node_value(node, member);
    after.*member = node_value(node + 1, member);
  }
  const ProfilePoint slope_before = along_arc(before);
  const ProfilePoint slope_after = along_arc(after);
  const auto weights = hermite_weights(place - node, 1.0 / kProfileIntervals);
  ProfilePoint point;
  for (const auto member : kMembers) {
    point.*member = weights[0] * before.*member + weights[1] * slope_before.*member +
                    weights[2] * after.*member + weights[3] * slope_after.*member;
  }
  point.curvature = std::lerp(before.curvature, after.curvature, place - node);
  return point;
}

double Profile::first_arc_at(double value, double ProfilePoint::*member) const {
  int node = 0;
  double before = node_value(0, member);
  if (value <= before) return 0;
  for (; node < kProfileIntervals; ++node) {
    const double after = node_value(node + 1, member);
    if (after < before) break;
    if (after >= value) {
      // One secant step on the cubic takes the straight line's error from 1e-5 to under 1e-7.
      const double slope = (after - before) * kProfileIntervals;
      const double arc = static_cast<double>(node) / kProfileIntervals + (value - before) / slope;
      return slope > 0 ? arc + (value - at(arc).*member) / slope : 0;
    }
    before = after;
  }
  return static_cast<double>(node) / kProfileIntervals;
}

double Profile::arc_at_angle(double angle_rad) const {
  return first_arc_at(angle_rad, &ProfilePoint::angle_rad);
}

double Profile::equator_arc() const { return arc_at_angle(kPi / 2); }

double Profile::arc_at_depth(double z) const { return first_arc_at(z, &ProfilePoint::z); }

void Profile::fill(ProfileNodes& nodes) const {
  blend_rows(*lower_, *upper_,
             {static_cast<float>(weights_[1]), static_cast<float>(weights_[2]),
              static_cast<float>(weights_[3])},
             static_cast<float>(share_), nodes);
}

}  // namespace tensio
