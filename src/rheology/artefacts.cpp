#include "rheology/artefacts.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr double kMostCapillaryNumber = 0.002;
constexpr double kNoticeableShare = 0.02;  // of the modulus
constexpr double kLiquidDensityKgPerM3 = 1000;

}  // namespace

void warn_of_flow(const DropFacts& facts, double area_mm2, Modulus& result) {
  const double omega = 2 * kPi * result.frequency_hz;
  const double radius_m = 1e-3 * std::sqrt(area_mm2 / (4 * kPi));
  if (facts.viscosity_mpa_s && facts.holder_mm) {
    // A sphere's volume swings by 3/2 of its area's share. mPa s over mN/m needs no factor.
    const double swing_m3 = 2 * kPi * square(radius_m) * radius_m * result.strain_amplitude;
    result.capillary_number = *facts.viscosity_mpa_s * omega * swing_m3 /
                              (result.mean_tension_mn_per_m * square(0.5e-3 * *facts.holder_mm));
    if (result.capillary_number > kMostCapillaryNumber) {
      result.warnings.emplace_back(ResultWarning::kViscousDrag, *result.capillary_number,
                                   kMostCapillaryNumber);
    }
  }

  // The drop's middle moves by about its radius times the strain. That acceleration adds to
  // gravity, and so to the tension that is read; the more so where buoyancy cancels most of
  // gravity.
  const double heaviness = std::max(
      1.0, kLiquidDensityKgPerM3 / facts.delta_rho_kg_per_m3.value_or(kLiquidDensityKgPerM3));
  const double false_modulus =
      result.mean_tension_mn_per_m * heaviness * square(omega) * radius_m / kStandardGravityMPerS2;
  if (false_modulus >
      std::max(kNoticeableShare * result.modulus_mn_per_m, 2 * result.modulus_sd_mn_per_m)) {
    result.warnings.emplace_back(ResultWarning::kInertia, false_modulus);
  }
}

}  // namespace tensio
