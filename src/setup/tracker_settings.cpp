#include "setup/tracker_settings.h"

#include <cmath>

#include <fmt/format.h>

#include "common/drop_limits.h"
#include "common/errors.h"
#include "common/text_file.h"
#include "materials/fluids.h"
#include "materials/needles.h"
#include "methods/registry.h"
#include "settings/calibration_file.h"
#include "settings/settings_file.h"

namespace tensio {

double density_of(const std::string& phase, std::optional<double> celsius) {
  const Fluid* fluid = fluid_named(phase);
  if (fluid == nullptr) {
    if (!to_number(trimmed(phase)))
      throw UserError("has to be water, air or a number in kg/m3, not '{}'; other names are {}",
                      phase, listed(std::span<const std::string_view>(fluid_names()).subspan(2)));
    return parse_number(trimmed(phase), 0, kMostDensityKgPerM3);
  }
  if (!celsius)
    throw missing_option("temperature-c", fmt::format("the density of {}", fluid->name));
  return fluid->density_kg_per_m3(*celsius);
}

void set_calibration(TrackerSettings& settings, const std::string& name, const std::string& text) {
  settings.measure.calibration = parse_calibration(text, name);
  settings.calibration_text = text;
  settings.given["calibration"] = name;
}

std::optional<double> delta_rho_at(const TrackerSettings& settings, std::optional<double> celsius) {
  if (!settings.drop_density || !settings.ambient_density)
    return settings.measure.delta_rho_kg_per_m3;
  try {
    return std::abs(density_of(*settings.drop_density, celsius) -
                    density_of(*settings.ambient_density, celsius));
  } catch (const UserError&) {
    return std::nullopt;
  }
}

std::optional<double> ambient_density_at(const TrackerSettings& settings,
                                         std::optional<double> celsius) {
  try {
    return settings.ambient_density ? density_of(*settings.ambient_density, celsius) : 0;
  } catch (const UserError&) {
    return std::nullopt;
  }
}

std::optional<double> viscosity_difference_mpa_s(const TrackerSettings& settings) {
  const Fluid* drop = fluid_named(settings.drop_density.value_or(""));
  const Fluid* ambient = fluid_named(settings.ambient_density.value_or(""));
  if (settings.viscosity_mpa_s || drop == nullptr || ambient == nullptr || !settings.temperature_c)
    return settings.viscosity_mpa_s;
  return std::abs(drop->viscosity_mpa_s(*settings.temperature_c) -
                  ambient->viscosity_mpa_s(*settings.temperature_c));
}

MeasureSettings resolve(const TrackerSettings& settings) {
  MeasureSettings measure = settings.measure;
  if (settings.given.contains("needle") && !settings.given.contains("scale_sd_percent"))
    measure.scale_sd_share = kGaugeSdShare;
  for (const auto& phase : {settings.drop_density, settings.ambient_density}) {
    const Fluid* fluid = fluid_named(phase.value_or(""));
    if (fluid != nullptr && !settings.given.contains("delta_rho_sd"))
      measure.delta_rho_sd_kg_per_m3 =
          std::hypot(measure.delta_rho_sd_kg_per_m3, fluid->density_sd_kg_per_m3);
  }
  if (measure.skin.reference_s && !measure.skin.law)
    throw UserError(ErrorCode::kMissing, "--skin-reference-s needs --skin hencky or hooke");
  if (measure.skin.law && measure.method != Method::kLaplace && measure.method != Method::kAll)
    throw UserError(ErrorCode::kConflict,
                    "--skin needs the edge of the Young-Laplace fit; leave --method out");
  if (const std::optional<Calibration>& calibration = measure.calibration) {
    if (!measure.curve) measure.curve = calibration->curve;
    const ToneCurve made_with = calibration->curve.value_or(ToneCurve{});
    if (calibration->edge && measure.curve.value_or(ToneCurve{}) != made_with) {
      throw UserError(
          "the calibration has measured the edge with --gamma {}, and holds for no "
          "other; leave --gamma out, or make the blank again with it",
          name_of(made_with));
    }
  }
  if (!measure.mass_mg &&
      settings.drop_density.has_value() != settings.ambient_density.has_value()) {
    throw UserError(ErrorCode::kMissing,
                    "--drop-density and --ambient-density go together; give both, or --delta-rho");
  }
  if (!settings.temperature_c &&
      (settings.thermometer.covers_every_frame() || settings.frames_have_temperatures)) {
    measure.ambient_kg_per_m3 = ambient_density_at(settings, std::nullopt);
    return measure;
  }
  if (measure.mass_mg && settings.ambient_density)
    measure.ambient_kg_per_m3 = density_of(*settings.ambient_density, settings.temperature_c);
  if (settings.drop_density) {
    const double drop = density_of(*settings.drop_density, settings.temperature_c);
    const double ambient = density_of(*settings.ambient_density, settings.temperature_c);
    measure.delta_rho_kg_per_m3 = std::abs(drop - ambient);
    if (*measure.delta_rho_kg_per_m3 < kLeastDeltaRhoKgPerM3)
      throw UserError("the two densities are equal, so gravity does not shape the drop");
  }
  return measure;
}

}  // namespace tensio
