#include "formats/sample_effects.h"

#include <cmath>

namespace tensio {
namespace {

struct EffectField {
  double (v1::Sample::*get)() const;
  void (v1::Sample::*set)(double);
};

// The fields stand in the order of Effect, which is also that of the fields' numbers.
constexpr std::array<EffectField, kEffects> kEffectFields = {{
    {&v1::Sample::pixel_aspect, &v1::Sample::set_pixel_aspect},
    {&v1::Sample::pixel_aspect_uncertainty, &v1::Sample::set_pixel_aspect_uncertainty},
    {&v1::Sample::readout_s, &v1::Sample::set_readout_s},
    {&v1::Sample::readout_uncertainty_s, &v1::Sample::set_readout_uncertainty_s},
    {&v1::Sample::tension_per_aspect, &v1::Sample::set_tension_per_aspect},
    {&v1::Sample::area_per_aspect, &v1::Sample::set_area_per_aspect},
    {&v1::Sample::tension_per_readout_s, &v1::Sample::set_tension_per_readout_s},
    {&v1::Sample::area_per_readout_s, &v1::Sample::set_area_per_readout_s},
    {&v1::Sample::tension_by_distortion, &v1::Sample::set_tension_by_distortion},
    {&v1::Sample::area_by_distortion, &v1::Sample::set_area_by_distortion},
    {&v1::Sample::tension_by_edge, &v1::Sample::set_tension_by_edge},
    {&v1::Sample::area_by_edge, &v1::Sample::set_area_by_edge},
    {&v1::Sample::tension_by_scale, &v1::Sample::set_tension_by_scale},
    {&v1::Sample::area_by_holder, &v1::Sample::set_area_by_holder},
    {&v1::Sample::tension_per_strain_by_misfit, &v1::Sample::set_tension_per_strain_by_misfit},
    {&v1::Sample::tension_per_strain_by_compression,
     &v1::Sample::set_tension_per_strain_by_compression},
    {&v1::Sample::delta_rho_kg_per_m3, &v1::Sample::set_delta_rho_kg_per_m3},
    {&v1::Sample::apparent_aspect, &v1::Sample::set_apparent_aspect},
}};

}  // namespace

void put_effects(const CameraEffects& effects, v1::Sample& sample) {
  // More digits would say nothing, and double the length of a line of text.
  constexpr double kPerLastDigit = 1e7;
  for (int i = 0; i < kEffects; ++i) {
    const double value = std::round(kPerLastDigit * effects[i]) / kPerLastDigit;
    if (value != 0 && std::isfinite(value)) (sample.*kEffectFields[i].set)(value);
  }
}

CameraEffects effects_in(const v1::Sample& sample) {
  CameraEffects effects;
  for (int i = 0; i < kEffects; ++i) effects[i] = (sample.*kEffectFields[i].get)();
  return effects;
}

Warnings warnings_in(const v1::Sample& sample) {
  Warnings warnings;
  for (const std::string& text : sample.warnings()) {
    if (const std::optional<Warning> warning = warning_in(text)) warnings.add(*warning);
  }
  return warnings;
}

std::string_view field_name(Effect effect) {
  return v1::Sample::descriptor()
      ->FindFieldByNumber(effect == kApparentAspect
                              ? v1::Sample::kApparentAspectFieldNumber
                              : v1::Sample::kPixelAspectFieldNumber + static_cast<int>(effect))
      ->name();
}

}  // namespace tensio
