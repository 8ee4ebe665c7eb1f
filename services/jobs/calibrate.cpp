#include "jobs/calibrate.h"

#include <list>

#include <fmt/format.h>

#include "capture/inputs.h"
#include "common/errors.h"
#include "jobs/film_calibration.h"
#include "present/calibration_result.h"
#include "runfile/run_reader.h"
#include "settings/calibration_file.h"
#include "setup/measure_options.h"
#include "vision/linear_light.h"

namespace tensio {
namespace {

// Bearing balls and ruled grids are made far better than needles.
constexpr double kPrecisionTargetSdShare = 3e-4;

// The pictures of a target, in linear light.
class TargetPictures {
 public:
  TargetPictures(const CalibrationOrder& order, const std::optional<ToneCurve>& curve)
      : light_(curve) {
    for (const SharedSnapshot& picture : order.pictures)
      add(fmt::format("picture {}", named.size() + 1), picture->image());
    for (const Input& input : order.inputs) {
      const auto source = open_source(input, {});
      while (const std::optional<Frame> frame = source->next()) {
        if (!frame->fault.empty())
          throw UserError("{}", frame->fault).in_file(std::string(frame->source));
        add(std::string(frame->source), frame->image);
      }
    }
    if (named.empty()) throw UserError("stopped before the first picture");
  }

  std::vector<NamedPicture> named;

 private:
  void add(std::string name, const ImageView& raw) {
    if (named.size() == kMostTargetPictures)
      throw UserError("a calibration takes at most {} pictures", kMostTargetPictures);
    const ImageView image = light_ ? light_->of(raw) : raw;
    named.push_back({std::move(name), pixels_.emplace_back(image).view_as(image)});
  }

  std::optional<LinearLight> light_;
  std::list<GreyImage> pixels_;
};

CalibrationResult calibrate_by_pictures(const CalibrationOrder& order,
                                        const std::vector<NamedPicture>& pictures) {
  using enum CalibrationTarget;
  MeasureSettings measure = resolve(order.tracker);
  const bool precise = order.target == kSphere || order.target == kGrid;
  measure.scale_sd_share =
      order.size_sd_share.value_or(precise ? kPrecisionTargetSdShare : measure.scale_sd_share);
  const auto needed = [](const std::optional<double>& size_mm, const char* option) {
    if (!size_mm) throw missing_option(option, "this calibration");
    return *size_mm;
  };
  if (order.target == kSphere)
    return calibrate_by_sphere(pictures, measure, needed(order.sphere_mm, "sphere-mm"));
  if (order.target == kGrid)
    return calibrate_by_grid(pictures, measure, needed(order.pitch_mm, "pitch-mm"));
  if (order.target == kLiquid)
    return calibrate_by_liquid(pictures, measure, order.tension_mn_per_m);
  needed(measure.needle_mm, "needle-mm");
  return calibrate_by_needle(pictures, measure);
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

}  // namespace

Options target_options(CalibrationOrder& order) {
  return {{"sphere-mm",
           "DIAMETER",
           "For a sphere",
           number_into(order.sphere_mm, 0.005, 200).in("mm"),
           {"the ball's diameter", Section::kSphere}},
          {"pitch-mm",
           "LENGTH",
           "For a grid: from one dot or line to the next, or a chessboard's square",
           number_into(order.pitch_mm, 0.001, 200).in("mm"),
           {"the grid's pitch", Section::kGrid}},
          {"tension",
           "MN_PER_M",
           "Of the liquid, if known: it gives the scale or, for a blank that has one, the edge's "
           "position",
           number_into(order.tension_mn_per_m, 0.01, 3000).in("mN/m"),
           {"the liquid's tension, if known", Section::kLiquid}},
          {"scale-sd-percent", "PERCENT", "Standard uncertainty of the size given",
           number_into(order.size_sd_share, 0, 50, 0.01)
               .in("%")
               .or_else("0.03; 0.3 for needle and liquid")}};
}

Options calibrating_options(TrackerSettings& settings) {
  Options options = measure_options(settings);
  std::erase_if(options, [](const Option& option) { return option.has(kNotInCalibrating); });
  // A calibration reads files, of which only the frame rate can be set.
  std::ranges::copy_if(
      source_options(settings), std::back_inserter(options),
      [](const Option& option) { return option.role.section == Section::kFrameRate; });
  return options;
}

CalibrationOutcome calibrate(const CalibrationOrder& order) {
  if (order.target == CalibrationTarget::kFilm) {
    const std::optional<Calibration> recorded = recorded_camera(order.inputs.front());
    const CalibrationResult found =
        recorded ? CalibrationResult{*recorded} : calibrate_by_film(order.inputs, order.tracker);
    return {found.calibration, result_of(found)};
  }
  if (order.target == CalibrationTarget::kBlank) {
    TrackerSettings tracker = order.tracker;
    tracker.measure.scale_sd_share = order.size_sd_share.value_or(tracker.measure.scale_sd_share);
    const BlankResult blank = calibrate_by_blank(order.inputs, tracker, order.tension_mn_per_m);
    return {blank.result.calibration, result_of(blank), false_modulus_table(blank)};
  }
  const TargetPictures pictures(order, resolve(order.tracker).curve);
  const CalibrationResult found = calibrate_by_pictures(order, pictures.named);
  std::vector<std::string> names(pictures.named.size());
  std::ranges::transform(pictures.named, names.begin(), &NamedPicture::name);
  return {found.calibration, result_of(found), drop_table(found, names)};
}

}  // namespace tensio
