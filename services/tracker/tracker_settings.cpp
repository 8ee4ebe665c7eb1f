#include "tracker/tracker_settings.h"

#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/drop_limits.h"
#include "common/errors.h"
#include "common/text_file.h"
#include "materials/fluids.h"
#include "materials/needles.h"
#include "methods/registry.h"
#include "settings/calibration_file.h"
#include "settings/settings_file.h"
#include "settings/skin_options.h"
#include "settings/solution_options.h"

namespace tensio {
namespace {

double density_of(const std::string& phase, std::optional<double> celsius) {
  const Fluid* fluid = fluid_named(phase);
  if (fluid == nullptr) {
    if (!to_number(trimmed(phase)))
      throw UserError(fmt::format(
          "has to be water, air or a number in kg/m3, not '{}'; other names are {}", phase,
          fmt::join(std::span<const std::string_view>(fluid_names()).subspan(2), ", ")));
    return parse_number(trimmed(phase), 0, kMostDensityKgPerM3);
  }
  if (!celsius)
    throw UserError(fmt::format("the density of {} needs --temperature-c", fluid->name));
  return fluid->density_kg_per_m3(*celsius);
}

auto phase_into(std::optional<std::string>& target) {
  return [&target](const std::string& text) {
    constexpr double kAnyCelsius = 20;
    density_of(text, kAnyCelsius);
    target = text;
  };
}

Region parse_region(const std::string& text) {
  const std::vector<double> numbers = parse_numbers(text, 4);
  if (numbers[0] < 0 || numbers[1] < 0 || numbers[2] < 16 || numbers[3] < 16) {
    throw UserError(
        fmt::format("needs X and Y from 0, and WIDTH and HEIGHT from 16, not '{}'", text));
  }
  return {static_cast<int>(numbers[0]), static_cast<int>(numbers[1]),
          static_cast<int>(numbers[0] + numbers[2]), static_cast<int>(numbers[1] + numbers[3])};
}

std::array<Vec2, 2> parse_baseline(const std::string& text) {
  if (const std::optional<double> row = to_number(text)) return {{{0, *row}, {1, *row}}};
  const std::vector<double> numbers = parse_numbers(text, 4);
  const std::array<Vec2, 2> points = {{{numbers[0], numbers[1]}, {numbers[2], numbers[3]}}};
  if (length(points[1] - points[0]) < 1) throw UserError("needs two different points");
  return points;
}

std::array<int, 2> parse_size(const std::string& text) {
  const std::string lower = lower_case(text);
  const std::vector<std::string_view> sides = split(lower, 'x');
  if (sides.size() != 2) throw UserError(fmt::format("has to be like 1280x1024, not '{}'", text));
  return {parse_integer(sides[0], kFewestPixelsPerSide, kMostPixelsPerSide),
          parse_integer(sides[1], kFewestPixelsPerSide, kMostPixelsPerSide)};
}

Options noted_in(TrackerSettings& settings, Options options) {
  for (Option& option : options) {
    option.set = [&settings, key = setting_key(option.name),
                  set = option.set](const std::string& text) {
      set(text);
      settings.given[key] = text;
    };
  }
  return options;
}

}  // namespace

void set_calibration(TrackerSettings& settings, const std::string& name, const std::string& text) {
  settings.measure.calibration = parse_calibration(text, name);
  settings.calibration_text = text;
  settings.given["calibration"] = name;
}

Options measure_options(TrackerSettings& settings) {
  MeasureSettings& measure = settings.measure;
  Options options = {
      {"delta-rho",
       "KG_M3",
       "Density difference between the two phases",
       number_into(measure.delta_rho_kg_per_m3, kLeastDeltaRhoKgPerM3, kMostDensityKgPerM3),
       {"drop-density", "ambient-density", "mass-mg"}},
      {"drop-density", "PHASE",
       "Instead: of the drop or bubble, as kg/m3 or a name such as water, air or dodecane",
       phase_into(settings.drop_density)},
      {"ambient-density", "PHASE", "And of what surrounds it",
       phase_into(settings.ambient_density)},
      {"mass-mg",
       "MASS",
       "Instead of the drop's density: it then follows from the measured volume",
       number_into(measure.mass_mg, 1e-6, 1e7),
       {"drop-density"}},
      {"mass-sd-mg", "MASS", "Standard uncertainty of that mass (default 0.1)",
       number_into(measure.mass_sd_mg, 0, 1e6)},
      {"temperature-c", "CELSIUS",
       "For the densities of water and air, where a frame has none of its own",
       number_into(settings.temperature_c, kColdestC, kHottestC)},
      {"needle-mm",
       "DIAMETER",
       "The needle's outer diameter, which gives the scale",
       number_into(measure.needle_mm, kLeastNeedleMm, kMostNeedleMm),
       {"px-per-mm", "needle"}},
      {"needle",
       "GAUGE",
       "Instead: its gauge, such as 18G, which is good to 1 %",
       [&measure](const std::string& text) { measure.needle_mm = gauge_diameter_mm(text); },
       {"px-per-mm"}},
      {"px-per-mm", "SCALE", "The scale itself, along the picture's rows",
       number_into(measure.px_per_mm, 0.5, 1e5)},
      {"calibration", "FILE", "Scale and distortion, from 'tensio calibrate'",
       [&settings](const std::string& path) {
         set_calibration(settings, path, read_text_file(path, kLargestSettingsBytes));
       }},
      {"gamma", "CURVE",
       "The camera's tone curve, to undo: an exponent such as 2.2, srgb or bt709; 1 if it has none",
       [&measure](const std::string& text) { measure.curve = parse_tone_curve(text); }},
      {"learn-camera", "WHEN",
       "on (default): as the film goes; off; or first, in a pass of its own, which stills need",
       [&settings](const std::string& text) {
         constexpr std::array<std::string_view, 3> kWhen = {"on", "off", "first"};
         const std::string_view when = kWhen[parse_choice(text, kWhen)];
         settings.measure.learns_camera = when != kWhen[1];
         settings.learns_camera_first = when == kWhen[2];
       }},
      {"geometry", "NAME", "pendant, rising, sessile or captive (default: from the picture)",
       [&measure](const std::string& text) {
         measure.geometry = static_cast<Geometry>(parse_choice(text, kGeometryNames));
       }},
      {"method", "NAME",
       fmt::format("{} side by side (default {})", fmt::join(kMethodNames, ", "), kMethodNames[0]),
       [&measure](const std::string& text) {
         measure.method = static_cast<Method>(parse_choice(text, kMethodNames));
       }},
      {"roi", "X,Y,WIDTH,HEIGHT", "Look only here; in pixels from the top left",
       [&measure](const std::string& text) { measure.region = parse_region(text); }},
      {"baseline", "X1,Y1,X2,Y2",
       "Two points on the baseline or tip, or its row alone (default: found)",
       [&measure](const std::string& text) { measure.baseline_px = parse_baseline(text); }},
      {"gravity", "M_PER_S2", "Local gravity (default 9.80665)",
       number_into(measure.gravity_m_per_s2, 0.01, 1000)},
      {"scale-sd-percent", "PERCENT",
       "Standard uncertainty of the diameter or scale given (default 0.3)",
       number_into(measure.scale_sd_share, 0, 50, 0.01)},
      {"delta-rho-sd", "KG_M3", "Standard uncertainty of the density difference (default 0.5)",
       number_into(measure.delta_rho_sd_kg_per_m3, 0, kMostDensityKgPerM3)},
      viscosity_option(settings.viscosity_mpa_s),
  };
  append(options, skin_options(measure.skin));
  append(options, solution_options(settings.solution));
  return noted_in(settings, options);
}

Options source_options(TrackerSettings& settings) {
  CameraWishes& camera = settings.source.camera;
  const Options options = {
      {"fps", "RATE",
       "Frames a second: sets a camera's, replaces a video's timestamps, or makes a film of stills",
       number_into(settings.source.frames_per_s, 1e-6, 1e7)},
      {"exposure-ms", "TIME", "A camera's exposure (default: held as it is)",
       number_into(camera.exposure_ms, 1e-4, 1e5)},
      {"camera-size", "WIDTHxHEIGHT",
       "Default: a V4L2 camera's largest at 10 frames a second or more, or as a GenICam one is set",
       [&camera](const std::string& text) { camera.size_px = parse_size(text); }},
      {"camera-offset", "X,Y",
       "Of that picture's top left corner on a GenICam sensor (default: centred)",
       [&camera](const std::string& text) {
         const std::vector<std::string_view> sides = split(text, ',');
         if (sides.size() != 2)
           throw UserError(fmt::format("has to be like 200,100, not '{}'", text));
         camera.offset_px = {parse_integer(sides[0], 0, kMostPixelsPerSide),
                             parse_integer(sides[1], 0, kMostPixelsPerSide)};
       }},
      {"gain", "VALUE", "A camera's gain, in its own units (default: held as it is)",
       number_into(camera.gain, -1e6, 1e6)},
      {"focus", "VALUE", "A V4L2 camera's focus, in its own units (default: held as it is)",
       integer_into(camera.focus, -1'000'000, 1'000'000)},
      {"camera-format", "NAME",
       "raw (8 bits), raw16 (more) or mjpeg (default: the best that is fast enough)",
       [&camera](const std::string& text) {
         camera.format = static_cast<CameraFormat>(parse_choice(text, kCameraFormatNames));
       }},
      {"stall-s", "TIME", "Reopen a camera that is silent this long (default 2, or five frames)",
       number_into(settings.source.stall_s, 0.1, 1e7)},
  };
  // These are not noted, since each frame carries its temperature with it.
  Options all = noted_in(settings, options);
  append(all, {{"temperature-in-name", "",
                "Each file's name has its temperature, as in tin_350C.png or 623K.tif",
                switch_into(settings.thermometer.from_names)},
               {"temperatures",
                "FILE",
                "A table of temperature_c against file, frame or time_s",
                [&settings](const std::string& path) {
                  settings.thermometer.table.emplace(
                      read_text_file(path, kLargestTemperatureTableBytes), path);
                },
                {"temperature-in-name"}}});
  return all;
}

Options overlay_options(TrackerSettings& settings) {
  return {
      {"overlay", "DIR", "Save pictures with edge, fit, holder and residuals",
       text_into(settings.overlay_folder)},
      {"overlay-every", "FRAMES", "Of a film, save one frame in this many (default 25)",
       integer_into(settings.overlay_every, 1, 1'000'000'000)},
  };
}

std::unique_ptr<OverlayFolder> open_overlays(const TrackerSettings& settings,
                                             const std::vector<Input>& inputs) {
  return settings.overlay_folder ? std::make_unique<OverlayFolder>(*settings.overlay_folder,
                                                                   settings.overlay_every, inputs)
                                 : nullptr;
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
    throw UserError("--skin-reference-s needs --skin hencky or hooke");
  if (measure.skin.law && measure.method != Method::kLaplace && measure.method != Method::kAll)
    throw UserError("--skin needs the edge of the Young-Laplace fit; leave --method out");
  if (const std::optional<Calibration>& calibration = measure.calibration) {
    if (!measure.curve) measure.curve = calibration->curve;
    const ToneCurve made_with = calibration->curve.value_or(ToneCurve{});
    if (calibration->edge && measure.curve.value_or(ToneCurve{}) != made_with) {
      throw UserError(
          fmt::format("the calibration has measured the edge with --gamma {}, and holds for no "
                      "other; leave --gamma out, or make the blank again with it",
                      name_of(made_with)));
    }
  }
  if (!measure.mass_mg &&
      settings.drop_density.has_value() != settings.ambient_density.has_value()) {
    throw UserError("--drop-density and --ambient-density go together; give both, or --delta-rho");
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
