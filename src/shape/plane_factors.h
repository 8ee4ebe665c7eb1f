// The factor 1/H of the classical estimates, tension = delta_rho g width^2 / H, worked out from the
// profile table. The width is the drop's at its equator.
#pragma once

#include <optional>

namespace tensio {

// The factor for a hanging drop, from S: its width in the plane one width from the apex, over that
// width. Nothing outside the range of drops that have such a plane.
std::optional<double> selected_plane_factor(double width_ratio);

// The factor for a resting drop, from its width over twice the height from equator to apex (Lytvyn
// 2017, eq. 4).
std::optional<double> equator_factor(double flatness);

}  // namespace tensio
