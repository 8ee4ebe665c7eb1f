#include "methods/energy/energy_baseline.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "methods/energy/energy_shift.h"

namespace tensio {
namespace {

// The reflection is followed for this share of the drop's own outline.
constexpr double kMirrorShare = 0.35;
constexpr double kFaintestMirror = 0.15;  // of the drop's contrast

// A plate that was sighted by a few pixels near the picture's sides may be this far out.
constexpr double kPlateReachInSd = 25;

// Blur closes the wedge between a drop and its plate for about this many widths.
constexpr double kHiddenWidths = 4;

constexpr int kRoughPoints = 16;
constexpr double kLeastEdgeShare = 0.4;

class BaselineSearch {
 public:
  BaselineSearch(const ImageEnergy& energy, const EnergyGuess& guess, const EnergyFit& drop)
      : energy_(energy),
        drop_(drop),
        outline_(drop.fit.pose),
        sighted_(guess.holder),
        width_px_(guess.width_px(energy)),
        first_arc_(guess.first_arc),
        last_arc_(sighted_.free_arc_of(outline_, 0).mean_last_arc()) {}

  [[nodiscard]] Holder at_plate() const { return if_reached(plate_edge().value_or(sighted_)); }
  [[nodiscard]] Holder at_rim() const { return if_reached(mirror_line().value_or(sighted_)); }

 private:
  // A line that the outline does not run into is no baseline. It may be a plate's near edge, below
  // a reflection. The drop then ends somewhere near where its outline does.
  [[nodiscard]] Holder if_reached(const Holder& line) const {
    double gap_px = INFINITY;
    double depth_px = 0;
    for (const int side : kSides) {
      const Vec2 end = outline_.at_arc(side, last_held_arc(side)).position;
      gap_px = std::min(gap_px, dot(line.point - end, line.inward));
      depth_px = std::max(depth_px, outline_.to_local(end).y);
    }
    if (gap_px < kHiddenWidths * width_px_) return line;
    Holder rim = level_at(depth_px);
    rim.sd_px = gap_px;
    return rim;
  }

  // 1 on an edge like the drop's, and 0 away from any.
  [[nodiscard]] double edge_share(const GuidePoint& point) const {
    return energy_.outward_gradient(point) / drop_.contrast * std::sqrt(2 * kPi) * width_px_;
  }

  [[nodiscard]] double mean_edge_share(const std::vector<GuidePoint>& points) const {
    double sum = 0;
    for (const GuidePoint& point : points) sum += edge_share(point);
    return sum / static_cast<double>(points.size());
  }

  [[nodiscard]] Holder level_at(double depth_px) const {
    return {.kind = HolderKind::kRim,
            .point = outline_.from_local({0, depth_px}),
            .inward = outline_.axis()};
  }

  // The last arc up to which one side of the outline lies on an edge, across gaps.
  [[nodiscard]] double last_held_arc(int side) const {
    const double step = 0.5 * width_px_ / outline_.pose().size_px;
    double held = 0;
    double most = 0;
    double last_arc = first_arc_;
    for (int i = 0; first_arc_ + i * step < 1; ++i) {
      held += edge_share(outline_.at_arc(side, first_arc_ + i * step)) - kLeastEdgeShare;
      if (held < most) continue;
      most = held;
      last_arc = first_arc_ + i * step;
    }
    return last_arc;
  }

  // The pull reaches only about a width, so the strongest edge within reach is sought first.
  [[nodiscard]] double rough_shift_px(Vec2 from, Vec2 to, Vec2 outward) const {
    const double step_px = 0.5 * width_px_;
    const auto steps = static_cast<int>(kPlateReachInSd * sighted_.sd_px / step_px);
    double best = kLeastEdgeShare;
    double best_px = 0;
    for (int step = -steps; step <= steps; ++step) {
      const Vec2 offset = step * step_px * outward;
      const double share =
          mean_edge_share(points_along(from + offset, to + offset, outward, kRoughPoints));
      if (share <= best) continue;
      best = share;
      best_px = step * step_px;
    }
    return best_px;
  }

  [[nodiscard]] std::optional<Holder> plate_edge() const {
    const double half_px = outline_.half_width_px(last_arc_);
    const double slope = std::sin(std::min(outline_.profile().at(last_arc_).angle_rad, kPi / 2));
    const double near_px = half_px + ImageEnergy::kPlateauWidths * width_px_ / std::max(slope, 0.2);
    const double far_px = near_px + std::max(0.5 * half_px, 8 * width_px_);
    Holder plate = sighted_;
    plate.point =
        plate.point + dot(outline_.pose().apex_px - plate.point, perpendicular(plate.inward)) *
                          perpendicular(plate.inward);
    for (int round = 0; round <= kShiftRounds; ++round) {
      const Vec2 along = perpendicular(plate.inward);
      PerSide<Shift> shifts;
      for (const int side : kSides) {
        const Vec2 from = plate.point + side * near_px * along;
        const Vec2 to = plate.point + side * far_px * along;
        const auto shift = round == 0 ? Shift{rough_shift_px(from, to, -plate.inward)}
                                      : shift_of_line(energy_, from, to, -plate.inward, width_px_);
        if (!shift) return std::nullopt;
        shifts[side] = *shift;
      }
      const double rise = (shifts.plus.outward_px - shifts.minus.outward_px) / (near_px + far_px);
      plate.point =
          plate.point - 0.5 * (shifts.minus.outward_px + shifts.plus.outward_px) * plate.inward;
      plate.inward = unit(plate.inward + rise * along);
      plate.sd_px = std::max(0.5 * std::hypot(shifts.minus.sd_px, shifts.plus.sd_px), 0.02);
    }
    return plate;
  }

  [[nodiscard]] std::optional<Holder> mirror_line() const {
    const double half_base_px = outline_.pose().size_px * outline_.profile().at(last_arc_).x;
    Holder line = level_at(likeliest_mirror_depth_px());
    PerSide<Shift> shifts;
    for (int round = 0; round < 2 * kShiftRounds; ++round) {
      for (const int side : kSides) {
        const std::vector<GuidePoint> points = mirrored(side, line, kShiftPoints);
        std::vector<double> gains(points.size());
        std::ranges::transform(points, gains.begin(), [&](const GuidePoint& point) {
          return 2 * dot(point.outward, line.inward);
        });
        const auto found = shift_of(energy_, points, gains, width_px_);
        if (!found || !(std::abs(found->outward_px) < 4 * width_px_)) return std::nullopt;
        shifts[side] = *found;
      }
      line.point =
          line.point + 0.5 * (shifts.minus.outward_px + shifts.plus.outward_px) * line.inward;
      line.inward = unit(line.inward - (shifts.plus.outward_px - shifts.minus.outward_px) /
                                           (2 * half_base_px) * outline_.across());
    }
    // A pedestal's flank may lie near the mirrored outline, but not on it all the way.
    for (const int side : kSides) {
      const double share = shifts[side].contrast / drop_.contrast;
      if (!(share > kFaintestMirror) ||
          shifts[side].scatter_px >
              3 * drop_.fit.residual_px / std::min(share, 1.0) + 0.05 * width_px_)
        return std::nullopt;
    }
    if (!beats_the_profile(line)) return std::nullopt;
    line.sd_px = std::max(0.5 * std::hypot(shifts.minus.sd_px, shifts.plus.sd_px), 0.02);
    return line;
  }

  // A drop is nearly its own mirror image about its equator.
  [[nodiscard]] bool beats_the_profile(const Holder& line) const {
    double lead = 0;
    for (const int side : kSides) {
      const std::vector<GuidePoint> image = mirrored(side, line, kShiftPoints);
      const double from =
          outline_.arc_at_line(side, line.point + mirror_clearance_px() * line.inward, line.inward);
      std::vector<GuidePoint> onward(kShiftPoints);
      for (int i = 0; i < kShiftPoints; ++i) {
        onward[i] = outline_.at_arc(
            side, std::min(from + kMirrorShare * last_arc_ * (i + 0.5) / kShiftPoints, 1.0));
      }
      lead += mean_edge_share(image) - mean_edge_share(onward);
    }
    return lead > 0;
  }

  [[nodiscard]] double mirror_clearance_px() const {
    return 1.5 * ImageEnergy::kPlateauWidths * width_px_;
  }

  [[nodiscard]] std::vector<GuidePoint> mirrored(int side, const Holder& line, int count) const {
    const double from =
        outline_.arc_at_line(side, line.point - mirror_clearance_px() * line.inward, line.inward);
    const double length = std::min(kMirrorShare * last_arc_, from);
    std::vector<GuidePoint> points(count);
    for (int i = 0; i < count; ++i) {
      const GuidePoint real = outline_.at_arc(side, from - length * (i + 0.5) / count);
      points[i] = {real.position - 2 * dot(real.position - line.point, line.inward) * line.inward,
                   real.outward - 2 * dot(real.outward, line.inward) * line.inward};
    }
    return points;
  }

  // The depth of the mirror at which the mirrored contour has the best gradient energy.
  [[nodiscard]] double likeliest_mirror_depth_px() const {
    constexpr double kReachShare = 0.3;
    const double seen_px = outline_.pose().size_px * outline_.profile().at(last_arc_).z;
    double best = -INFINITY;
    double best_px = seen_px;
    const double step_px = std::max(0.5 * width_px_, seen_px / 500);
    for (int step = -static_cast<int>(kReachShare * seen_px / step_px);
         step * step_px < kReachShare * seen_px; ++step) {
      const Holder line = level_at(seen_px + step * step_px);
      double sum = 0;
      for (const int side : kSides) sum += mean_edge_share(mirrored(side, line, kRoughPoints));
      if (sum <= best) continue;
      best = sum;
      best_px = seen_px + step * step_px;
    }
    return best_px;
  }

  const ImageEnergy& energy_;
  const EnergyFit& drop_;
  DropOutline outline_;
  Holder sighted_;
  double width_px_;
  double first_arc_;
  double last_arc_;
};

}  // namespace

Holder refine_baseline(const ImageEnergy& energy, const EnergyGuess& guess, const EnergyFit& drop) {
  switch (guess.holder.kind) {
    case HolderKind::kPlate:
      return BaselineSearch(energy, guess, drop).at_plate();
    case HolderKind::kRim:
      return BaselineSearch(energy, guess, drop).at_rim();
    default:
      return guess.holder;
  }
}

}  // namespace tensio
