#include "fit/energy_holder.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

constexpr int kRounds = 4;
constexpr int kPoints = 120;

// The reflection is followed for this share of the drop's own outline.
constexpr double kMirrorShare = 0.35;
constexpr double kFaintestMirror = 0.15;  // of the drop's contrast

// How far a piece of edge is pulled as a whole.
struct Shift {
  double outward_px = 0;
  double sd_px = 0;
  double scatter_px = 0;
  double contrast = 0;
};

// `gains` says how far each point moves outward for a unit of shift.
std::optional<Shift> shift_of(const ImageEnergy& energy, const std::vector<GuidePoint>& points,
                              const std::vector<double>& gains, double width_px) {
  const ContourPull pull = energy.pull_on(points, width_px);
  std::vector<std::size_t> known;
  std::vector<double> sizes_px;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (std::isnan(pull.outward_px[i])) continue;
    known.push_back(i);
    sizes_px.push_back(std::abs(pull.outward_px[i]));
  }
  if (known.size() < kPoints / 8) return std::nullopt;
  const double scatter_px = kSdPerMedianDeviation * median(sizes_px);
  double products = 0;
  double squares = 0;
  for (const std::size_t i : known) {
    if (std::abs(pull.outward_px[i]) > 4 * scatter_px) continue;
    products += gains[i] * pull.outward_px[i];
    squares += square(gains[i]);
  }
  const double spacing_px = length(points[1].position - points[0].position);
  const double alike = std::max(kMemoryInSd * energy.smoothing_px() / spacing_px, 1.0);
  return Shift{products / squares, scatter_px * std::sqrt(alike / squares), scatter_px,
               pull.contrast};
}

std::optional<Shift> shift_of_line(const ImageEnergy& energy, Vec2 from, Vec2 to, Vec2 outward,
                                   double width_px) {
  std::vector<GuidePoint> points(kPoints);
  for (int i = 0; i < kPoints; ++i) points[i] = {from + (i + 0.5) / kPoints * (to - from), outward};
  return shift_of(energy, points, std::vector<double>(kPoints, 1), width_px);
}

std::optional<Needle> refined_needle(const ImageEnergy& energy, Needle needle, double width_px) {
  const double clear_px = std::min(ImageEnergy::kPlateauWidths * width_px, needle.length_px / 3);
  // The two sides of a thinner one blur into each other.
  if (needle.width_px < 2 * ImageEnergy::kPlateauWidths * width_px) return std::nullopt;
  for (int round = 0; round < kRounds; ++round) {
    const Vec2 across = perpendicular(needle.direction);
    PerSide<Shift> shifts;
    for (const int side : kSides) {
      const Vec2 foot = needle.base + 0.5 * side * needle.width_px * across;
      const auto shift =
          shift_of_line(energy, foot + clear_px * needle.direction,
                        foot + needle.length_px * needle.direction, side * across, width_px);
      if (!shift) return std::nullopt;
      shifts[side] = *shift;
    }
    needle.width_px += shifts.minus.outward_px + shifts.plus.outward_px;
    needle.base = needle.base + 0.5 * (shifts.plus.outward_px - shifts.minus.outward_px) * across;
    needle.width_variance_px2 = square(shifts.minus.sd_px) + square(shifts.plus.sd_px);
  }
  return needle;
}

// The drop ends where it is as wide as the needle, if it was seen to end there.
void move_tip(const DropOutline& outline, double rough_width_px, double width_px, Holder& holder) {
  const double arc = holder.stretch_of(outline, 0).mean_last_arc();
  const ProfilePoint end = outline.profile().at(arc);
  const double slant = std::abs(std::cos(end.angle_rad));
  constexpr double kLeastSlant = 0.15;
  if (slant < kLeastSlant ||
      std::abs(outline.pose().size_px * end.x - rough_width_px / 2) > width_px / 2)
    return;
  const double tip_arc = outline.arc_at_radius(holder.needle->width_px / 2, arc);
  if (tip_arc < 0) return;
  holder.point = outline.from_local({0, outline.pose().size_px * outline.profile().at(tip_arc).z});
  holder.inward = outline.axis();
  holder.sd_px =
      std::min(holder.sd_px, std::max(std::sqrt(holder.needle->width_variance_px2), 0.1) / slant);
}

std::optional<Holder> refined_plate(const ImageEnergy& energy, const DropOutline& outline,
                                    Holder holder, double width_px) {
  const Stretch stretch = holder.stretch_of(outline, 0);
  const double half_px = outline.half_width_px(stretch.mean_last_arc());
  const double slope =
      std::sin(std::min(outline.profile().at(stretch.mean_last_arc()).angle_rad, kPi / 2));
  const double near_px = half_px + ImageEnergy::kPlateauWidths * width_px / std::max(slope, 0.2);
  const double far_px = near_px + std::max(0.5 * half_px, 8 * width_px);
  holder.point =
      holder.point + dot(outline.pose().apex_px - holder.point, perpendicular(holder.inward)) *
                         perpendicular(holder.inward);
  for (int round = 0; round < kRounds; ++round) {
    const Vec2 along = perpendicular(holder.inward);
    PerSide<Shift> shifts;
    for (const int side : kSides) {
      const auto shift =
          shift_of_line(energy, holder.point + side * near_px * along,
                        holder.point + side * far_px * along, -holder.inward, width_px);
      if (!shift) return std::nullopt;
      shifts[side] = *shift;
    }
    const double rise = (shifts.plus.outward_px - shifts.minus.outward_px) / (near_px + far_px);
    holder.point =
        holder.point - 0.5 * (shifts.minus.outward_px + shifts.plus.outward_px) * holder.inward;
    holder.inward = unit(holder.inward + rise * along);
    holder.sd_px = std::max(0.5 * std::hypot(shifts.minus.sd_px, shifts.plus.sd_px), 0.02);
  }
  return holder;
}

class Reflection {
 public:
  Reflection(const ImageEnergy& energy, const DropOutline& outline, const EnergyFit& drop,
             double width_px, double last_arc)
      : energy_(energy), outline_(outline), drop_(drop), width_px_(width_px), last_arc_(last_arc) {}

  [[nodiscard]] std::optional<Holder> find() const {
    const double depth_px = likeliest_depth_px();
    const double half_base_px = outline_.pose().size_px * outline_.profile().at(last_arc_).x;
    Holder line = level_at(depth_px);
    PerSide<Shift> shifts;
    for (int round = 0; round < 2 * kRounds; ++round) {
      for (const int side : kSides) {
        const std::vector<GuidePoint> points = mirrored(side, line, kPoints);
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
    line.sd_px = std::max(0.5 * std::hypot(shifts.minus.sd_px, shifts.plus.sd_px), 0.02);
    return line;
  }

 private:
  [[nodiscard]] Holder level_at(double depth_px) const {
    return {.kind = HolderKind::kRim,
            .point = outline_.from_local({0, depth_px}),
            .inward = outline_.axis()};
  }

  [[nodiscard]] std::vector<GuidePoint> mirrored(int side, const Holder& line, int count) const {
    const double clear_px = 1.5 * ImageEnergy::kPlateauWidths * width_px_;
    const double from =
        outline_.arc_at_line(side, line.point - clear_px * line.inward, line.inward);
    const double length = std::min(kMirrorShare * last_arc_, from);
    std::vector<GuidePoint> points(count);
    for (int i = 0; i < count; ++i) {
      const GuidePoint real = outline_.at_arc(side, from - length * (i + 0.5) / count);
      points[i] = {real.position - 2 * dot(real.position - line.point, line.inward) * line.inward,
                   real.outward - 2 * dot(real.outward, line.inward) * line.inward};
    }
    return points;
  }

  // Where the gradient energy of the mirrored contour is best.
  [[nodiscard]] double likeliest_depth_px() const {
    constexpr int kRoughPoints = 16;
    constexpr double kReachShare = 0.3;
    const double seen_px = outline_.pose().size_px * outline_.profile().at(last_arc_).z;
    double best = -INFINITY;
    double best_px = seen_px;
    const double step_px = std::max(0.5 * width_px_, seen_px / 500);
    for (int step = -static_cast<int>(kReachShare * seen_px / step_px);
         step * step_px < kReachShare * seen_px; ++step) {
      double sum = 0;
      for (const int side : kSides) {
        for (const GuidePoint& point :
             mirrored(side, level_at(seen_px + step * step_px), kRoughPoints))
          sum += energy_.outward_gradient(point) / drop_.contrast;
      }
      if (sum <= best) continue;
      best = sum;
      best_px = seen_px + step * step_px;
    }
    return best_px;
  }

  const ImageEnergy& energy_;
  const DropOutline& outline_;
  const EnergyFit& drop_;
  double width_px_;
  double last_arc_;
};

}  // namespace

Holder refine_holder(const ImageEnergy& energy, const EnergyGuess& guess, const EnergyFit& drop) {
  const DropOutline outline(drop.fit.pose);
  const double width_px = guess.width_px(energy);
  Holder holder = guess.holder;
  if (holder.kind == HolderKind::kPlate) {
    holder = refined_plate(energy, outline, holder, width_px).value_or(holder);
  } else if (holder.kind == HolderKind::kRim) {
    holder =
        Reflection(energy, outline, drop, width_px, holder.stretch_of(outline, 0).mean_last_arc())
            .find()
            .value_or(holder);
  }
  holder.needle = guess.holder.needle;
  if (const auto needle =
          holder.needle ? refined_needle(energy, *holder.needle, width_px) : std::nullopt) {
    holder.needle = needle;
    if (holder.kind == HolderKind::kNeedle)
      move_tip(outline, guess.holder.needle->width_px, width_px, holder);
  }
  return holder;
}

}  // namespace tensio
