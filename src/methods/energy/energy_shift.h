// How far the image energy pulls a piece of edge as a whole.
#pragma once

#include <optional>
#include <vector>

#include "vision/image_energy.h"

namespace tensio {

inline constexpr int kShiftPoints = 120;
inline constexpr int kShiftRounds = 4;  // settle a piece that starts within its edge's width

struct Shift {
  double outward_px = 0;
  double sd_px = 0;
  double scatter_px = 0;
  double contrast = 0;
};

std::vector<GuidePoint> points_along(Vec2 from, Vec2 to, Vec2 outward, int count);

// `gains` says how far each point moves outward for a unit of shift.
std::optional<Shift> shift_of(const ImageEnergy& energy, const std::vector<GuidePoint>& points,
                              const std::vector<double>& gains, double width_px);

std::optional<Shift> shift_of_line(const ImageEnergy& energy, Vec2 from, Vec2 to, Vec2 outward,
                                   double width_px);

}  // namespace tensio
