// An elastic skin on a hanging drop, solved without any of src/skin. That integrates the curvatures
// and Laplace's law, and this the horizontal and vertical forces on a cut through the skin.
#pragma once

#include <complex>
#include <vector>

#include "common/vec2.h"

namespace tensio::test {

struct TrueSkin {
  using Complex = std::complex<double>;

  struct Shape {
    std::vector<Vec2> points_mm;  // from the apex to the holder: radius and height
    double area_mm2 = 0;
    double volume_mm3 = 0;

    // At that share of the outline's length from the apex.
    [[nodiscard]] Vec2 at(double share) const;
  };

  // In an oscillation, ln(volume) swings as the real part of `swing`, and the losses then count
  // too, to first order.
  [[nodiscard]] Shape shape(double log_volume, Complex swing = 0,
                            double tension_shift_mn_per_m = 0) const;

  // The Young-Laplace drop on which the skin is free of stress.
  double tension_mn_per_m;
  double weight_mn_per_m_mm2;
  double apex_radius_mm;
  double length_mm;

  bool is_hooke;  // or else Hencky
  Complex dilational_mn_per_m;
  Complex shear_mn_per_m;
};

}  // namespace tensio::test
