// The robust shape comparison of Anastasiadis et al. 1986. For each trial shape, size and turn are
// repeated medians over pairs of points (their eqs. 5 to 7), and the shift a median (8, 9). The
// shape is then searched for. Each median stands up to half of its points being wrong.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fit/drop_outline.h"

namespace tensio {

// Each of `count` evenly spread points is replaced by a parabola through its neighbours, fitted
// along their own main direction so that it does not matter how the outline is turned there.
std::vector<Vec2> smooth_outline(std::span<const Vec2> points, std::size_t count);

// Points are in order along the outline. `start` has to be within about a tenth of the drop's size.
std::optional<DropPose> fit_by_medians(std::span<const Vec2> points, const DropPose& start);

}  // namespace tensio
