// Direct integration of the Young-Laplace equation for an axisymmetric interface
// (Zholob et al. 2012, eqs. 3, 7 and 8), in any unit of length:
//
//   dx/ds = cos(angle)    dz/ds = sin(angle)    d(angle)/ds = 2/b + c z - sin(angle)/x
//
// s is the arc from the apex, x the distance from the axis, z the depth from the apex into the
// drop, b the radius of curvature at the apex, and c = beta / b^2. Beta is negative for shapes that
// gravity stretches (pendant, rising) and positive for those it flattens (sessile, captive).
//
//   const auto points = integrate_profile({.apex_radius = 1, .beta = -0.3}, 3.2, 100);
//   const double volume = points.back().volume;
#pragma once

#include <vector>

namespace tensio {

struct ProfilePoint {
  double x = 0;
  double z = 0;
  double angle_rad = 0;  // of the tangent: 0 at the apex, pi/2 at the equator
  double curvature = 0;  // in the plane of the picture
  double area = 0;       // from the apex to here
  double volume = 0;
};

struct LaplaceShape {
  double apex_radius = 1;
  double beta = 0;
};

// `intervals` + 1 points at equal steps of arc, the first at the apex.
std::vector<ProfilePoint> integrate_profile(const LaplaceShape& shape, double arc, int intervals);

}  // namespace tensio
