// Adsorption by diffusion alone, to a surface that was clean at the age of 0 (Ward and Tordai). The
// surface may be a sphere with the solution outside it, or inside, where it also runs short.
#pragma once

#include <span>
#include <vector>

#include "adsorption/isotherm.h"

namespace tensio {

struct Diffusion {
  double concentration_mmol_per_l = 0;
  double coefficient_m2_per_s = 0;
  double curvature_per_m = 0;  // 1 over the radius: positive with the solution outside
};

// The isotherm's filling at each of these ages, which rise. Its pressure is right to about 0.1 %.
std::vector<double> fillings_by_diffusion(const Isotherm& isotherm, const Diffusion& diffusion,
                                          std::span<const double> ages_s);

}  // namespace tensio
