#include "methods/energy/energy_holder.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "methods/energy/energy_baseline.h"
#include "methods/energy/energy_shift.h"

namespace tensio {
namespace {

std::optional<Needle> refined_needle(const ImageEnergy& energy, Needle needle, double width_px) {
  const double clear_px = std::min(ImageEnergy::kPlateauWidths * width_px, needle.length_px / 3);
  // The two sides of a thinner one blur into each other.
  if (needle.width_px < 2 * ImageEnergy::kPlateauWidths * width_px) return std::nullopt;
  for (int round = 0; round < kShiftRounds; ++round) {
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
  const double arc = holder.free_arc_of(outline, 0).mean_last_arc();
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

}  // namespace

Holder refine_holder(const ImageEnergy& energy, const EnergyGuess& guess, const EnergyFit& drop) {
  const double width_px = guess.width_px(energy);
  Holder holder = refine_baseline(energy, guess, drop);
  holder.needle = guess.holder.needle;
  if (const auto needle =
          holder.needle ? refined_needle(energy, *holder.needle, width_px) : std::nullopt) {
    holder.needle = needle;
    if (holder.kind == HolderKind::kNeedle)
      move_tip(DropOutline(drop.fit.pose), guess.holder.needle->width_px, width_px, holder);
  }
  return holder;
}

}  // namespace tensio
