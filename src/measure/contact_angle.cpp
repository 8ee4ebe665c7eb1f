#include "measure/contact_angle.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/numbers.h"

namespace tensio {
namespace {

// A smooth misfit has about two waves along a side, so its slope is this many times its rms over
// the side's length.
constexpr double kPatternSlope = 6;

// The error of an angle that the profile does not bear out, and that so rests on a short piece of
// edge.
constexpr double kTracedSdRad = to_radians(1);

constexpr double kClosedRad = to_radians(178);

// The mean of both sides, with the baseline this much deeper.
double profile_angle_rad(const DropOutline& outline, const Holder& holder, double deeper_px) {
  double sum_rad = 0;
  for (const int side : kSides) {
    sum_rad +=
        outline.profile()
            .at(outline.arc_at_line(side, holder.point + deeper_px * holder.inward, holder.inward))
            .angle_rad;
  }
  return 0.5 * sum_rad;
}

}  // namespace

void add_contact_angles(const DropFit& drop, const ResidualPattern& pattern,
                        const AngleDoubts& doubts, Measurement& result) {
  const DropOutline& outline = drop.outline;
  const Holder& holder = drop.holder;
  const double lean_rad = std::asin(dot(holder.inward, outline.across()));
  PerSide<double> angle_rad;
  double departure_rad = 0;
  for (const int side : kSides) {
    const double own_rad =
        outline.profile().at(drop.free_arc.last_arc[side]).angle_rad + side * lean_rad;
    angle_rad[side] =
        std::clamp(holder.contact_rad[side] ? *holder.contact_rad[side]
                                            : own_rad + contact_angle_excess_rad(drop, side),
                   0.0, kPi);
    departure_rad += 0.5 * (angle_rad[side] - own_rad);
  }
  const int left = outline.across().x > 0 ? -1 : 1;
  const double mean_rad = 0.5 * (angle_rad.minus + angle_rad.plus);
  result.contact_angle_left_deg = to_degrees(angle_rad[left]);
  result.contact_angle_right_deg = to_degrees(angle_rad[-left]);
  result.contact_angle_deg = to_degrees(mean_rad);

  // An edge that lies further out moves the drop's end along the plate, and a plate's edge with it.
  const bool traced = holder.contact_rad.minus || holder.contact_rad.plus;
  // A profile that closes before it gets there leaves that much more in doubt.
  const double gap_px =
      dot(holder.point - outline.at_arc(1, drop.free_arc.mean_last_arc()).position, holder.inward);
  const double short_px =
      !traced && profile_angle_rad(outline, holder, 0) > kClosedRad ? std::max(gap_px, 0.0) : 0;
  const double depth_sd_px =
      std::hypot(doubts.baseline_px,
                 doubts.edge_px *
                     (static_cast<double>(holder.kind == HolderKind::kPlate) - std::cos(mean_rad)),
                 short_px);
  const auto change_rad = [&](double deeper_px) {
    return profile_angle_rad(outline, holder, deeper_px) - profile_angle_rad(outline, holder, 0);
  };
  const double from_baseline_rad =
      std::hypot(change_rad(depth_sd_px), change_rad(-depth_sd_px - short_px)) /
      std::numbers::sqrt2;
  const double side_px =
      outline.pose().size_px * (drop.free_arc.mean_last_arc() - drop.free_arc.first_arc);
  // The end of a fitted curve has about three times the error of its points' mean.
  const double misfit_px = std::hypot(pattern.smooth_px, pattern.unseen_px,
                                      3 * drop.fit.residual_px / std::sqrt(drop.fit.inliers));

  result.contact_angle_uncertainty_deg =
      to_degrees(std::sqrt(square(from_baseline_rad) + square(kPatternSlope * misfit_px / side_px) +
                           square((traced ? 0.25 : 0.5) * departure_rad) +
                           square(0.5 * std::sin(2 * mean_rad) * doubts.aspect_share) +
                           (traced ? square(kTracedSdRad) : 0)));
}

}  // namespace tensio
