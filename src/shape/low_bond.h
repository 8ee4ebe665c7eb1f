// The first-order solution of the Young-Laplace equation for a nearly spherical drop (Stalder et
// al. 2010, eq. 21), in polar form about the apex's centre of curvature.
#pragma once

#include <cmath>

namespace tensio {

// The radius in apex radii, at `angle_rad` from the apex. Its error grows as the square of beta.
inline double low_bond_radius(double beta, double angle_rad) {
  const double cosine = std::cos(angle_rad);
  return 1 + beta / 3 * (cosine * (0.5 + std::log(2 / (1 + cosine))) - 0.5);
}

}  // namespace tensio
