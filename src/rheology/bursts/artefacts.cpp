#include "rheology/bursts/artefacts.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr double kMostCapillaryNumber = 0.002;
constexpr double kNoticeableShare = 0.02;  // of the modulus
constexpr double kLiquidDensityKgPerM3 = 1000;

}  // namespace

FlowEstimate estimate_flow(const DropFacts& facts, double area_mm2, const Modulus& burst) {
  FlowEstimate flow;
  if (!facts.area_in_mm2) return flow;
  const double omega = 2 * kPi * burst.frequency_hz;
  const double radius_m = 1e-3 * std::sqrt(area_mm2 / (4 * kPi));
  if (facts.viscosity_mpa_s && facts.holder_mm) {
    // A sphere's volume swings by 3/2 of its area's share. mPa s over mN/m needs no factor.
    const double swing_m3 = 2 * kPi * square(radius_m) * radius_m * burst.strain_amplitude;
    flow.capillary_number = *facts.viscosity_mpa_s * omega * swing_m3 /
                            (burst.mean_tension_mn_per_m * square(0.5e-3 * *facts.holder_mm));
    flow.drag_mn_per_m =
        *flow.capillary_number * burst.mean_tension_mn_per_m / burst.strain_amplitude;
  }

  // The drop's middle moves by about its radius times the strain. That acceleration adds to
  // gravity, and so to the tension that is read; the more so where buoyancy cancels most of
  // gravity.
  const double delta_rho_kg_per_m3 =
      facts.camera[kDeltaRhoKgPerM3] > 0
          ? facts.camera[kDeltaRhoKgPerM3]
          : facts.delta_rho_kg_per_m3.value_or(kLiquidDensityKgPerM3);
  const double heaviness = std::max(1.0, kLiquidDensityKgPerM3 / delta_rho_kg_per_m3);
  flow.inertia_mn_per_m =
      burst.mean_tension_mn_per_m * heaviness * square(omega) * radius_m / kStandardGravityMPerS2;
  return flow;
}

void warn_of_flow(const DropFacts& facts, const FlowEstimate& flow, Modulus& result) {
  result.capillary_number = flow.capillary_number;
  if (result.blank_mn_per_m) return;
  const std::vector<FlowTable::Point>& blank = facts.flow.points;
  // Below its range both fade, and the budget has what is left of them.
  if (!blank.empty() && result.frequency_hz > blank.back().frequency_hz)
    result.warnings.emplace_back(ResultWarning::kOutsideTheBlank, blank.front().frequency_hz,
                                 blank.back().frequency_hz);
  if (flow.capillary_number > kMostCapillaryNumber)
    result.warnings.emplace_back(ResultWarning::kViscousDrag, *flow.capillary_number,
                                 kMostCapillaryNumber);
  if (flow.inertia_mn_per_m >
      std::max(kNoticeableShare * result.modulus_mn_per_m, 2 * result.modulus_sd_mn_per_m))
    result.warnings.emplace_back(ResultWarning::kInertia, flow.inertia_mn_per_m);
}

std::optional<FlowTable::Point> blank_at(const FlowTable& table, double frequency_hz) {
  constexpr double kSameFrequencyRatio = 1.03;
  const std::vector<FlowTable::Point>& points = table.points;
  if (points.size() < 2 || frequency_hz * kSameFrequencyRatio < points.front().frequency_hz ||
      frequency_hz > kSameFrequencyRatio * points.back().frequency_hz) {
    return std::nullopt;
  }
  const auto high = std::ranges::lower_bound(points.begin() + 1, points.end() - 1, frequency_hz, {},
                                             &FlowTable::Point::frequency_hz);
  const auto low = high - 1;

  // Inertia goes with the square of the frequency, and drag with the frequency itself.
  const auto share = [&](double power) {
    return (std::pow(frequency_hz, power) - std::pow(low->frequency_hz, power)) /
           (std::pow(high->frequency_hz, power) - std::pow(low->frequency_hz, power));
  };
  return FlowTable::Point{
      frequency_hz,
      {std::lerp(low->modulus_mn_per_m.real(), high->modulus_mn_per_m.real(), share(2)),
       std::lerp(low->modulus_mn_per_m.imag(), high->modulus_mn_per_m.imag(), share(1))},
      std::lerp(low->sd_mn_per_m, high->sd_mn_per_m, share(1))};
}

}  // namespace tensio
