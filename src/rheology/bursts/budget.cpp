#include "rheology/bursts/budget.h"

#include <algorithm>

#include "common/numbers.h"

namespace tensio {
namespace {

// The estimates of inertia and drag are bounds more than values.
constexpr double kFlowSdShare = 0.5;

// The share of a blank's correction that stays uncertain, since no two drops are of quite one size.
constexpr double kBlankSdShare = 0.15;

// The outline's speed comes from a parabola through three frames. That makes it too large by a
// third of the squared phase step, which a readout learnt at this frequency makes up for and one
// from another does not, and early by a quarter of its cube.
double speed_error_share(double frames_per_cycle) {
  const double step_rad = 2 * kPi / frames_per_cycle;
  return std::hypot(square(step_rad) / 6, std::pow(step_rad, 3) / 4);
}

void add_camera_terms(const BudgetInputs& inputs, Modulus& result) {
  const CameraEffects& camera = inputs.facts.camera;
  const ModulusEffects& effects = result.effects;
  const Phasor modulus(result.storage_mn_per_m, result.loss_mn_per_m);
  const Phasor either_way(1, 1);
  const double readout_sd_s = std::hypot(
      camera[kReadoutUncertaintyS], camera[kReadoutS] * speed_error_share(inputs.frames_per_cycle));
  const double tension = result.mean_tension_mn_per_m;
  // An encoder's lag also shows as a doubtful readout, and is counted once.
  const double lag = camera[kTensionPerStrainByCompression] * tension;
  const double readout = std::sqrt(
      std::max(square(readout_sd_s * std::abs(effects.per_readout_s)) - square(lag), 0.0));
  result.budget.insert(
      result.budget.end(),
      {{ErrorSource::kAspect, camera[kPixelAspectUncertainty] * effects.per_aspect, true},
       {ErrorSource::kReadout, readout * either_way},
       {ErrorSource::kDistortion, effects.by_distortion, true},
       {ErrorSource::kEdge, effects.by_edge, true},
       {ErrorSource::kScale, camera[kTensionByScale] * modulus, true},
       {ErrorSource::kHolder, camera[kAreaByHolder] / result.strain_amplitude * modulus, true},
       {ErrorSource::kMisfit, camera[kTensionPerStrainByMisfit] * tension * either_way},
       {ErrorSource::kCompression, lag * either_way}});
}

void add_flow_terms(const BudgetInputs& inputs, Modulus& result) {
  const FlowTable& table = inputs.facts.flow;
  if (const auto blank = blank_at(table, result.frequency_hz)) {
    // Inertia goes with tension, and the blank's may be another.
    const double share =
        std::hypot(kBlankSdShare, result.mean_tension_mn_per_m / table.tension_mn_per_m - 1);
    result.budget.push_back(
        {ErrorSource::kBlank,
         {std::hypot(share * blank->modulus_mn_per_m.real(), blank->sd_mn_per_m),
          std::hypot(share * blank->modulus_mn_per_m.imag(), blank->sd_mn_per_m)}});
    return;
  }
  result.budget.push_back(
      {ErrorSource::kInertia, kFlowSdShare * inputs.flow.inertia_mn_per_m, true});
  result.budget.push_back(
      {ErrorSource::kDrag, {0, kFlowSdShare * inputs.flow.drag_mn_per_m}, true});
}

// Along a direction of unit length.
double systematic_variance(const Modulus& result, Phasor direction) {
  double variance = 0;
  for (const BudgetTerm& term : result.budget) {
    const double real = term.shift_mn_per_m.real() * direction.real();
    const double imaginary = term.shift_mn_per_m.imag() * direction.imag();
    variance += term.is_signed ? square(real + imaginary) : square(real) + square(imaginary);
  }
  return variance;
}

double size_of(const BudgetTerm& term) {
  return std::max(std::abs(term.shift_mn_per_m.real()), std::abs(term.shift_mn_per_m.imag()));
}

}  // namespace

void add_budget(const BudgetInputs& inputs, Modulus& result) {
  const bool knows_camera = inputs.facts.camera[kPixelAspect] != 0;
  if (knows_camera) add_camera_terms(inputs, result);
  if (knows_camera || result.blank_mn_per_m) add_flow_terms(inputs, result);

  const auto whole = [&](double random, Phasor direction) {
    return std::sqrt(square(random) + systematic_variance(result, direction));
  };
  const Phasor direction =
      std::polar(1.0, std::atan2(result.loss_mn_per_m, result.storage_mn_per_m));
  result.modulus_uncertainty_mn_per_m = whole(result.modulus_sd_mn_per_m, direction);
  result.storage_uncertainty_mn_per_m = whole(result.storage_sd_mn_per_m, 1);
  result.loss_uncertainty_mn_per_m = whole(result.loss_sd_mn_per_m, {0, 1});
  if (result.phase_sd_deg) {
    const double across_deg =
        to_degrees(whole(0, direction * Phasor(0, 1)) / result.modulus_mn_per_m);
    result.phase_uncertainty_deg = std::min(std::hypot(*result.phase_sd_deg, across_deg), 180.0);
  }

  result.budget.push_back(
      {ErrorSource::kNoise, {result.storage_sd_mn_per_m, result.loss_sd_mn_per_m}});
  std::erase_if(result.budget, [](const BudgetTerm& term) { return size_of(term) == 0; });
  std::ranges::stable_sort(result.budget, std::greater(), size_of);
  if (!knows_camera) result.budget.insert(result.budget.begin(), {ErrorSource::kInstrument});
}

double term_of(const Modulus& modulus, ErrorSource source) {
  const auto term = std::ranges::find(modulus.budget, source, &BudgetTerm::source);
  return term != modulus.budget.end() ? size_of(*term) : 0;
}

}  // namespace tensio
