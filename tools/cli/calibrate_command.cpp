#include <list>
#include <memory>

#include <fmt/core.h>

#include "calibration/calibrate.h"
#include "capture/inputs.h"
#include "cli/command.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/text_file.h"
#include "formats/rounding.h"
#include "settings/calibration_file.h"
#include "tracker/tracker_settings.h"

namespace tensio {
namespace {

constexpr std::size_t kMostPictures = 24;

enum class Target { kSphere, kNeedle, kGrid, kLiquid };
constexpr std::array<std::string_view, 4> kTargetNames = {"sphere", "needle", "grid", "liquid"};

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

void read_pictures(const Words& words, Pictures& pictures) {
  for (const Input& input : group_inputs(words)) {
    const auto source = open_source(input, {});
    while (const std::optional<Frame> frame = source->next()) {
      if (!frame->fault.empty())
        throw UserError(fmt::format("{}: {}", frame->source, frame->fault));
      if (pictures.named.size() == kMostPictures)
        throw UserError(fmt::format("a calibration takes at most {} pictures", kMostPictures));
      ImageView kept = pictures.pixels.emplace_back(frame->image).view();
      kept.white_level = frame->image.white_level;
      kept.pixel_aspect = frame->image.pixel_aspect;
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

void print(const CalibrationResult& result, const std::vector<NamedPicture>& pictures) {
  const Calibration& calibration = result.calibration;
  if (const std::optional<double> scale = calibration.px_per_mm) {
    fmt::print("scale         {} px/mm\n", with_error(*scale, *scale * calibration.scale_sd_share));
  }
  fmt::print("pixel aspect  {}\nskew          {:.5f}\nradial        {:.2f} % at the corners\n",
             with_error(calibration.lens.aspect, calibration.aspect_sd_share),
             calibration.lens.skew,
             100 * calibration.lens.radial_per_px2 * calibration.corner_px2());
  fmt::print("residual      {:.3f} px rms, from {:.3f}\n", result.residual_px,
             result.residual_before_px);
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

ExitStatus calibrate(const CalibrateArguments& settings, const Words& words) {
  const auto target =
      static_cast<Target>(std::ranges::find(kTargetNames, words.front()) - kTargetNames.begin());
  if (target > Target::kLiquid)
    throw UserError(fmt::format("calibrate takes sphere, needle, grid or liquid first, not '{}'",
                                words.front()));
  if (!settings.output) throw UserError("calibrate needs --output, the file to write");
  refuse_to_overwrite(*settings.output);
  Pictures pictures;
  read_pictures({words.begin() + 1, words.end()}, pictures);
  try {
    const CalibrationResult result = calibrate_by(target, settings, pictures.named);
    write_new_file(*settings.output, calibration_text(result.calibration));
    print(result, pictures.named);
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
      {"tension",
       "MN_PER_M",
       "For a liquid whose tension is known: gives the scale",
       number_into(settings->tension_mn_per_m, 0.01, 3000),
       {"needle-mm", "px-per-mm"}},
      {"scale-sd-percent", "PERCENT",
       "Standard uncertainty of the size given (default 0.03; 0.3 for needle and liquid)",
       number_into(settings->size_sd_share, 0, 50, 0.01)},
  };
  for (const Option& option : measure_options(settings->tracker)) {
    constexpr std::array kUnused = {"scale-sd-percent", "delta-rho-sd", "viscosity",
                                    "method",           "mass-mg",      "mass-sd-mg"};
    if (std::ranges::count(kUnused, option.name) == 0) options.push_back(option);
  }
  return {"calibrate",
          "Find a camera's scale and distortion from pictures of a known thing",
          {"TARGET_AND_PICTURES", "sphere, needle, grid or liquid, then one or more pictures of it",
           2, -1},
          options,
          [settings](const Words& words) { return calibrate(*settings, words); }};
}

}  // namespace tensio
