#include <list>
#include <memory>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "calibrator/film_calibration.h"
#include "capture/inputs.h"
#include "cli/command.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/text_file.h"
#include "formats/rounding.h"
#include "runfile/run_reader.h"
#include "settings/calibration_file.h"
#include "tracker/tracker_settings.h"
#include "vision/linear_light.h"

namespace tensio {
namespace {

constexpr std::size_t kMostPictures = 24;

enum class Target { kSphere, kNeedle, kGrid, kLiquid, kFilm, kBlank };
constexpr std::array<std::string_view, 6> kTargetNames = {"sphere", "needle", "grid",
                                                          "liquid", "film",   "blank"};

// Bearing balls and ruled grids are made far better than needles.
constexpr double kPrecisionTargetSdShare = 3e-4;

struct CalibrateArguments {
  TrackerSettings tracker;
  std::optional<std::filesystem::path> output;
  std::optional<double> sphere_mm;
  std::optional<double> pitch_mm;
  std::optional<double> tension_mn_per_m;
  std::optional<double> size_sd_share;
};

struct Pictures {
  std::list<GreyImage> pixels;
  std::vector<NamedPicture> named;
};

void read_pictures(const std::vector<Input>& inputs, const std::optional<ToneCurve>& curve,
                   Pictures& pictures) {
  std::optional<LinearLight> light(curve);
  for (const Input& input : inputs) {
    const auto source = open_source(input, {});
    while (const std::optional<Frame> frame = source->next()) {
      if (!frame->fault.empty())
        throw UserError(fmt::format("{}: {}", frame->source, frame->fault));
      if (pictures.named.size() == kMostPictures)
        throw UserError(fmt::format("a calibration takes at most {} pictures", kMostPictures));
      const ImageView image = light ? light->of(frame->image) : frame->image;
      const ImageView kept = pictures.pixels.emplace_back(image).view_as(image);
      pictures.named.push_back({std::string(frame->source), kept});
    }
  }
  if (pictures.named.empty()) throw UserError("stopped before the first picture");
}

CalibrationResult calibrate_by(Target target, const CalibrateArguments& settings,
                               const std::vector<NamedPicture>& pictures) {
  MeasureSettings measure = resolve(settings.tracker);
  const bool precise = target == Target::kSphere || target == Target::kGrid;
  measure.scale_sd_share =
      settings.size_sd_share.value_or(precise ? kPrecisionTargetSdShare : measure.scale_sd_share);
  const auto needed = [](const std::optional<double>& size_mm, std::string_view option) {
    if (!size_mm) throw UserError(fmt::format("this calibration needs --{}", option));
    return *size_mm;
  };
  if (target == Target::kSphere)
    return calibrate_by_sphere(pictures, measure, needed(settings.sphere_mm, "sphere-mm"));
  if (target == Target::kGrid)
    return calibrate_by_grid(pictures, measure, needed(settings.pitch_mm, "pitch-mm"));
  if (target == Target::kLiquid)
    return calibrate_by_liquid(pictures, measure, settings.tension_mn_per_m);
  needed(measure.needle_mm, "needle-mm");
  return calibrate_by_needle(pictures, measure);
}

void print(const CalibrationResult& result) {
  const Calibration& calibration = result.calibration;
  if (const std::optional<double> scale = calibration.px_per_mm) {
    fmt::print("scale         {} px/mm\n", with_error(*scale, *scale * calibration.scale_sd_share));
  }
  fmt::print("pixel aspect  {}\nskew          {:.5f}\nradial        {:.2f} % at the corners\n",
             with_error(calibration.lens.aspect, calibration.aspect_sd_share),
             calibration.lens.skew,
             100 * calibration.lens.radial_per_px2 * calibration.corner_px2());
  if (calibration.readout_sd_s)
    fmt::print("readout       {} ms\n",
               with_error(1e3 * calibration.readout_s, 1e3 * *calibration.readout_sd_s));
  if (calibration.edge)
    fmt::print("edge offset   {} px, to the bright side\n",
               with_error(calibration.lens.edge_offset_px, calibration.edge->sd_px));
  if (result.residual_px > 0)
    fmt::print("residual       {:.3f} px rms, from {:.3f}\n", result.residual_px,
               result.residual_before_px);
}

void print_drops(const CalibrationResult& result, const std::vector<NamedPicture>& pictures) {
  if (result.drops.empty()) return;
  fmt::print(
      "\nTension in {}. \"Left out\" is by a calibration from the other pictures.\n    Bond   "
      "before    after  left out\n",
      result.tension_is_relative ? "percent of the shared one" : "mN/m");
  for (std::size_t i = 0; i < pictures.size(); ++i) {
    const CalibrationResult::Drop& drop = result.drops[i];
    fmt::print("{:8.3f} {:8.2f} {:8.2f} {:9.2f}  {}\n", drop.bond, drop.tension_before,
               drop.tension, drop.tension_left_out, printable(pictures[i].name));
  }
}

void print_bursts(const BlankResult& blank) {
  fmt::print(
      "tension       {:.3f} mN/m, from {:.3f}\n\nThe liquid's false modulus in "
      "mN/m{}\n{:>10}{:>18}{:>18}\n{:>10}{:>9}{:>9}{:>9}{:>9}\n",
      blank.after.tension_mn_per_m, blank.before.tension_mn_per_m,
      blank.result.calibration.flow.points.empty() ? "."
                                                   : ". What is left will be taken off later runs.",
      "", "before", "after", "Hz", "E'", "E''", "E'", "E''");
  for (std::size_t i = 0; i < std::min(blank.before.bursts.size(), blank.after.bursts.size());
       ++i) {
    const Modulus& before = blank.before.bursts[i];
    const Modulus& after = blank.after.bursts[i];
    fmt::print("{:10.4g}{:9.2f}{:9.2f}{:9.2f}{:9.2f}\n", after.frequency_hz,
               before.storage_mn_per_m, before.loss_mn_per_m, after.storage_mn_per_m,
               after.loss_mn_per_m);
  }
}

// A run without frames still has what its tracker learnt.
std::optional<Calibration> recorded_camera(const Input& input) {
  if (input.kind != Input::Kind::kRunFile) return std::nullopt;
  RunReader run(input.name);
  if (run.frame_count() > 0) return std::nullopt;
  std::string text;
  for (v1::Event event; run.next(event);) {
    if (event.has_camera()) text = event.camera().calibration();
  }
  if (text.empty())
    throw CalibrationFailure(
        fmt::format("{}: no fault of the camera was found in this run", input.public_name()));
  return parse_calibration(text, input.public_name());
}

void calibrate_and_print(Target target, const CalibrateArguments& settings,
                         const std::vector<Input>& inputs) {
  const auto keep = [&](const CalibrationResult& result) {
    write_new_file(*settings.output, calibration_text(result.calibration));
    print(result);
  };
  if (target == Target::kFilm) {
    const std::optional<Calibration> recorded = recorded_camera(inputs.front());
    return keep(recorded ? CalibrationResult{*recorded}
                         : calibrate_by_film(inputs, settings.tracker));
  }
  if (target == Target::kBlank) {
    TrackerSettings tracker = settings.tracker;
    tracker.measure.scale_sd_share =
        settings.size_sd_share.value_or(tracker.measure.scale_sd_share);
    const BlankResult blank = calibrate_by_blank(inputs, tracker, settings.tension_mn_per_m);
    keep(blank.result);
    return print_bursts(blank);
  }
  const MeasureSettings measure = resolve(settings.tracker);

  Pictures pictures;
  read_pictures(inputs, measure.curve, pictures);
  const CalibrationResult result = calibrate_by(target, settings, pictures.named);
  keep(result);
  print_drops(result, pictures.named);
}

ExitStatus calibrate(const CalibrateArguments& settings, const Words& words) {
  const auto target =
      static_cast<Target>(std::ranges::find(kTargetNames, words.front()) - kTargetNames.begin());
  if (target > Target::kBlank)
    throw UserError(fmt::format("calibrate takes one of {} first, not '{}'",
                                fmt::join(kTargetNames, ", "), words.front()));
  if (!settings.output) throw UserError("calibrate needs --output, the file to write");
  refuse_to_overwrite(*settings.output);
  try {
    calibrate_and_print(target, settings, group_inputs({words.begin() + 1, words.end()}));
  } catch (const CalibrationFailure& failure) {
    log_line(failure.what());
    return kNothingMeasured;
  }
  log_line(fmt::format("written; use it with --calibration {}", settings.output->string()));
  return kMeasured;
}

}  // namespace

Command calibrate_command() {
  const auto settings = std::make_shared<CalibrateArguments>();
  Options options = {
      {"output", "FILE", "The calibration to write", text_into(settings->output)},
      {"sphere-mm", "DIAMETER", "For a sphere", number_into(settings->sphere_mm, 0.005, 200)},
      {"pitch-mm", "LENGTH",
       "For a grid: from one dot or line to the next, or a chessboard's square",
       number_into(settings->pitch_mm, 0.001, 200)},
      {"tension", "MN_PER_M",
       "Of the liquid, if known: it gives the scale or, for a blank that has one, the edge's "
       "position",
       number_into(settings->tension_mn_per_m, 0.01, 3000)},
      {"scale-sd-percent", "PERCENT",
       "Standard uncertainty of the size given (default 0.03; 0.3 for needle and liquid)",
       number_into(settings->size_sd_share, 0, 50, 0.01)},
  };
  for (const Option& option : measure_options(settings->tracker)) {
    constexpr std::array kUnused = {"scale-sd-percent", "delta-rho-sd", "learn-camera",
                                    "method",           "mass-mg",      "mass-sd-mg"};
    if (std::ranges::count(kUnused, option.name) == 0) options.push_back(option);
  }
  for (const Option& option : source_options(settings->tracker)) {
    if (option.name == "fps") options.push_back(option);
  }
  return {"calibrate",
          "Find a camera's scale and distortion from pictures of a known thing",
          {"TARGET_AND_PICTURES",
           "sphere, needle, grid or liquid, then pictures of it; film, then any drop that changes "
           "size; or blank, then films of a clean liquid that oscillates",
           2, -1},
          options,
          [settings](const Words& words) { return calibrate(*settings, words); }};
}

}  // namespace tensio
