#include "setup/measure_options.h"

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/text_file.h"
#include "materials/fluids.h"
#include "materials/needles.h"
#include "methods/registry.h"
#include "settings/settings_file.h"
#include "settings/skin_options.h"
#include "settings/solution_options.h"

namespace tensio {
namespace {

using enum Section;

OptionValue phase_into(std::optional<std::string>& target) {
  const auto set = [&target](const std::string& text) {
    constexpr double kAnyCelsius = 20;
    density_of(text, kAnyCelsius);
    target = text;
  };
  return parsed_by(set).in("kg/m³").offering(choices_of(fluid_names()));
}

OptionValue gauge_into(std::optional<double>& needle_mm) {
  Choices gauges;
  for (int gauge = kThickestGauge; gauge <= kThinnestGauge; ++gauge) {
    const std::string name = fmt::format("{}G", gauge);
    gauges.push_back({name, fmt::format("{}, {:.2f} mm", name, gauge_diameter_mm(name))});
  }
  return parsed_by([&needle_mm](const std::string& text) { needle_mm = gauge_diameter_mm(text); },
                   OptionValue::Type::kChoice)
      .offering(gauges);
}

Region parse_region(const std::string& text) {
  const std::vector<double> numbers = parse_numbers(text, 4);
  if (numbers[0] < 0 || numbers[1] < 0 || numbers[2] < 16 || numbers[3] < 16) {
    throw UserError("needs X and Y from 0, and WIDTH and HEIGHT from 16, not '{}'", text);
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
  if (sides.size() != 2) throw UserError("has to be like 1280x1024, not '{}'", text);
  return {parse_integer(sides[0], kFewestPixelsPerSide, kMostPixelsPerSide),
          parse_integer(sides[1], kFewestPixelsPerSide, kMostPixelsPerSide)};
}

std::array<int, 2> parse_offset(const std::string& text) {
  const std::vector<std::string_view> sides = split(text, ',');
  if (sides.size() != 2) throw UserError("has to be like 200,100, not '{}'", text);
  return {parse_integer(sides[0], 0, kMostPixelsPerSide),
          parse_integer(sides[1], 0, kMostPixelsPerSide)};
}

template <typename Target, typename Parse>
OptionValue parsed_into(Target& target, Parse parse) {
  return parsed_by([&target, parse](const std::string& text) { target = parse(text); });
}

// Each option also notes the text that it was given, for the run's record.
Options noted_in(TrackerSettings& settings, Options options) {
  for (Option& option : options) {
    option.value.set = [&settings, key = option.key(),
                        set = option.value.set](const std::string& text) {
      set(text);
      settings.given[key] = text;
    };
  }
  return options;
}

Options liquid_and_scale_options(TrackerSettings& settings) {
  MeasureSettings& measure = settings.measure;
  const auto read_calibration = [&settings](const std::string& path) {
    set_calibration(settings, path, read_text_file(path, kLargestSettingsBytes));
  };
  return {{"needle",
           "GAUGE",
           "The needle's gauge, such as 18G, which gives the scale to 1 %",
           gauge_into(measure.needle_mm),
           {"needle gauge", kDrop, kMovesResults},
           {"needle-mm", "px-per-mm"}},
          {"needle-mm",
           "DIAMETER",
           "The needle's outer diameter, which is better measured",
           number_into(measure.needle_mm, kLeastNeedleMm, kMostNeedleMm).in("mm"),
           {"needle's outer diameter", kDrop, kMovesResults},
           {"px-per-mm"}},
          {"px-per-mm",
           "SCALE",
           "The scale itself, along the picture's rows",
           number_into(measure.px_per_mm, 0.5, 1e5).in("px/mm"),
           {"scale", kDrop, kMovesResults}},
          {"drop-density",
           "PHASE",
           "The drop's or bubble's density in kg/m3, or a name such as water, air or dodecane",
           phase_into(settings.drop_density),
           {"the drop's density", kDrop, kMovesResults}},
          {"ambient-density",
           "PHASE",
           "The density around the drop, as a number or a name",
           phase_into(settings.ambient_density),
           {"the density around it", kDrop, kMovesResults}},
          {"temperature-c",
           "CELSIUS",
           "For the densities of named fluids, where a frame has no temperature of its own",
           number_into(settings.temperature_c, kColdestC, kHottestC).in("°C"),
           {"temperature", kDrop, kMovesResults}},
          {"delta-rho",
           "KG_M3",
           "The density difference between the two phases",
           number_into(measure.delta_rho_kg_per_m3, kLeastDeltaRhoKgPerM3, kMostDensityKgPerM3)
               .in("kg/m³"),
           {"density difference Δρ", kDrop, kMovesResults},
           {"drop-density", "ambient-density", "mass-mg"}},
          {"calibration",
           "FILE",
           "Scale and distortion, from 'tensio calibrate'",
           parsed_by(read_calibration, OptionValue::Type::kFile),
           {"calibration", kDrop, kMovesResults | kOfOneSource}}};
}

Options further_options(TrackerSettings& settings) {
  MeasureSettings& measure = settings.measure;
  const auto learn_when = [&settings](std::size_t choice) {
    settings.measure.learns_camera = choice != 1;
    settings.learns_camera_first = choice == 2;
  };
  Choices methods = choices_of(kMethodNames);
  for (std::size_t i = 0; i < kMethods.size(); ++i) methods[i].label = kMethods[i].label;
  methods.back().label = "All side by side";
  const Choices geometries = choices_of(
      kGeometryNames, {"Pendant drop", "Rising bubble", "Sessile drop", "Captive bubble"});
  return {
      {"roi",
       "X,Y,WIDTH,HEIGHT",
       "Look only here; in pixels from the top left",
       parsed_into(measure.region, parse_region).or_else("the whole picture"),
       {"region", kFurther, kOfOneSource}},
      {"baseline",
       "X1,Y1,X2,Y2",
       "Two points on the baseline or tip, or its row alone",
       parsed_into(measure.baseline_px, parse_baseline).in("px").or_else("found by itself"),
       {"baseline", kFurther, kMovesResults | kOfOneSource}},
      {"geometry",
       "NAME",
       "How the drop is held",
       choice_into(measure.geometry, geometries).or_else("from the picture"),
       {"geometry", kFurther, kMovesResults}},
      {"method",
       "NAME",
       "How its shape is fitted",
       choice_into(measure.method, methods),
       {"method", kFurther, kNotInCalibrating}},
      {"mass-mg",
       "MASS",
       "A melt's mass, from which and the measured volume its density follows",
       number_into(measure.mass_mg, 1e-6, 1e7).in("mg"),
       {"mass", kFurther, kMovesResults | kNotInCalibrating},
       {"drop-density"}},
      {"mass-sd-mg",
       "MASS",
       "Standard uncertainty of that mass",
       number_into(measure.mass_sd_mg, 0, 1e6).in("mg"),
       {"uncertainty of the mass", kFurther, kNotInCalibrating}},
      {"scale-sd-percent",
       "PERCENT",
       "Standard uncertainty of the diameter or scale given",
       number_into(measure.scale_sd_share, 0, 50, 0.01).in("%"),
       {"uncertainty of the scale", kFurther, kNotInCalibrating}},
      {"delta-rho-sd",
       "KG_M3",
       "Standard uncertainty of the density difference",
       number_into(measure.delta_rho_sd_kg_per_m3, 0, kMostDensityKgPerM3).in("kg/m³"),
       {"uncertainty of Δρ", kFurther, kNotInCalibrating}},
      {"gravity",
       "M_PER_S2",
       "Local gravity",
       number_into(measure.gravity_m_per_s2, 0.01, 1000).in("m/s²"),
       {"gravity g", kFurther, kMovesResults}},
      {"gamma",
       "CURVE",
       "The camera's tone curve, to undo: an exponent such as 2.2, srgb or bt709; 1 if it has none",
       parsed_into(measure.curve, parse_tone_curve).offering({{"srgb"}, {"bt709"}, {"2.2"}}),
       {"tone curve", kFurther, kMovesResults}},
      {"learn-camera",
       "WHEN",
       "Learn its faults as the film goes, not at all, or in a pass of its own, which stills need",
       choice_for(learn_when, {{"on", "From the film"}, {"off", "No"}, {"first"}}).or_else("on"),
       {"learning the camera", kFurther, kNotInCalibrating}},
      viscosity_option(settings.viscosity_mpa_s)};
}

}  // namespace

Options measure_options(TrackerSettings& settings) {
  Options options = liquid_and_scale_options(settings);
  append(options, further_options(settings));
  append(options, skin_options(settings.measure.skin));
  append(options, solution_options(settings.solution));
  return noted_in(settings, options);
}

Options source_options(TrackerSettings& settings) {
  CameraWishes& camera = settings.source.camera;
  const Choices formats =
      choices_of(kCameraFormatNames, {"Raw, 8 bits", "Raw, more bits", "MJPEG"});
  Options options = noted_in(
      settings,
      {{"fps",
        "RATE",
        "Frames a second: sets a camera's, replaces a video's timestamps, or makes a film of "
        "stills",
        number_into(settings.source.frames_per_s, 1e-6, 1e7).or_else("its own"),
        {"frames a second", kFrameRate, kOfOneSource}},
       {"camera-size",
        "WIDTHxHEIGHT",
        "A V4L2 camera otherwise takes its largest at 10 frames a second or more, and a GenICam "
        "one stays as it is set",
        parsed_into(camera.size_px, parse_size).in("px"),
        {"size", kAnyCamera}},
       {"exposure-ms",
        "TIME",
        "A camera's exposure",
        number_into(camera.exposure_ms, 1e-4, 1e5).in("ms").or_else("held as it is"),
        {"exposure", kAnyCamera}},
       {"focus",
        "VALUE",
        "A V4L2 or browser camera's focus, in its own units",
        integer_into(camera.focus, -1'000'000, 1'000'000).or_else("held as it is"),
        {"focus", kAnyCamera}},
       {"gain",
        "VALUE",
        "A camera's gain, in its own units",
        number_into(camera.gain, -1e6, 1e6).or_else("held as it is"),
        {"gain", kDirectCamera}},
       {"camera-format",
        "NAME",
        "Pixels of 8 bits, of more, or compressed",
        choice_into(camera.format, formats).or_else("the best that is fast enough"),
        {"pixels", kDirectCamera}},
       {"camera-offset",
        "X,Y",
        "Of the picture's top left corner on a GenICam sensor",
        parsed_into(camera.offset_px, parse_offset).in("px").or_else("centred"),
        {"offset on the sensor", kDirectCamera}},
       {"stall-s",
        "TIME",
        "Reopen a camera that is silent this long",
        number_into(settings.source.stall_s, 0.1, 1e7).in("s").or_else("2, or five frames"),
        {"longest silence", kDirectCamera}}});

  // The sources of temperatures are not noted, since each frame carries its temperature with it.
  const auto read_temperatures = [&settings](const std::string& path) {
    settings.thermometer.table.emplace(read_text_file(path, kLargestTemperatureTableBytes), path);
  };
  append(options, {{"temperature-in-name", "",
                    "Each file's name has its temperature, as in tin_350C.png or 623K.tif",
                    switch_into(settings.thermometer.from_names)},
                   {"temperatures",
                    "FILE",
                    "A table of temperature_c against file, frame or time_s",
                    parsed_by(read_temperatures, OptionValue::Type::kFile),
                    {},
                    {"temperature-in-name"}}});
  return options;
}

const Options& measure_definitions() {
  static TrackerSettings defaults;
  static const Options options = measure_options(defaults);
  return options;
}

}  // namespace tensio
