// The table of Young-Laplace profiles that every fit reads (Zholob et al. 2012), interpolated with
// cubic Hermite polynomials in both shape and arc, so that it has no steps in either.
//
// Rows are evenly spaced in a "shape index", asinh(4 beta): linear in beta for hanging drops and
// logarithmic for flat ones. Every profile is scaled to an arc of 1, which reaches past the neck of
// a hanging drop and past a contact angle of 180 degrees. A row is integrated once, when it is
// first read, so start-up costs nothing. Any thread may read the table.
//
//   const Profile profile(shape_index_of(-0.3));
//   const double equator_in_apex_radii = profile.at(profile.equator_arc()).x /
//   profile.apex_radius();
#pragma once

#include <array>

#include "shape/young_laplace.h"

namespace tensio {

inline constexpr int kProfileIntervals = 256;

// Beta runs from -2 (a cap under a wide tube) to 1e14 (a puddle 37 capillary lengths across).
inline constexpr double kLowestShapeIndex = -2.78125;
inline constexpr double kHighestShapeIndex = 34.375;

double beta_of(double shape_index);
double shape_index_of(double beta);

// The whole arc of the tabulated profile, in apex radii.
double tabulated_arc(double shape_index);

// The derivative of its logarithm by the shape index.
double tabulated_arc_log_slope(double shape_index);

// One profile at the table's nodes, laid out for vector instructions.
struct ProfileNodes {
  static constexpr int kCount = kProfileIntervals + 1;
  static constexpr int kPadding = 15;  // so that a whole vector can be loaded from any node
  using Channel = std::array<float, kCount + kPadding>;

  Channel x, z, cos, sin, curvature;
  Channel shift;       // outward movement per unit of shape index
  Channel shift_step;  // its change from one node to the next
};

struct TableRow;

// A cheap view of the table at one shape index, which is clamped to the table's range.
class Profile {
 public:
  explicit Profile(double shape_index);

  [[nodiscard]] double beta() const { return beta_of(shape_index_); }
  [[nodiscard]] double apex_radius() const { return 1 / tabulated_arc(shape_index_); }

  // `arc` is clamped to [0, 1].
  [[nodiscard]] ProfilePoint at(double arc) const;

  // The arc at which the tangent first reaches `angle_rad`, or is steepest if it never does.
  [[nodiscard]] double arc_at_angle(double angle_rad) const;
  [[nodiscard]] double equator_arc() const;

  // The arc at which the profile first reaches depth `z`, or is deepest if it never does.
  [[nodiscard]] double arc_at_depth(double z) const;

  void fill(ProfileNodes& nodes) const;

 private:
  [[nodiscard]] double node_value(int node, double ProfilePoint::*member) const;
  [[nodiscard]] double first_arc_at(double value, double ProfilePoint::*member) const;

  double shape_index_;
  double share_;                     // of the way from the lower row to the upper
  std::array<double, 4> weights_{};  // of the lower value and slope, then the upper
  const TableRow* lower_;
  const TableRow* upper_;
};

}  // namespace tensio
