#include "jobs/film_calibration.h"

#include <fmt/format.h>

#include "calibration/calibration_parts.h"
#include "capture/inputs.h"
#include "common/errors.h"
#include "common/line_sums.h"
#include "common/stop_signal.h"
#include "measure/clipping.h"
#include "rheology/rheometer.h"
#include "tracker/camera_event.h"
#include "vision/linear_light.h"

namespace tensio {
namespace {

constexpr std::uint64_t kMostFramesOfAFilm = 2000;

// Runs one tracker over all inputs, as they share a camera.
class FilmReader {
 public:
  FilmReader(const std::vector<Input>& inputs, const SourceOptions& options,
             const MeasureSettings& settings)
      : inputs_(inputs), options_(options), tracker_(settings), light_(settings.curve) {}

  // `take` gives false to pass on to the next input.
  void read(const std::function<bool(const Frame&, const Measurement&)>& take) {
    for (const Input& input : inputs_) {
      if (!input.is_file())
        throw UserError(
            "this has to be read more than once; record it first, with 'serve "
            "--record FILE --record-frames'")
            .in_file(input.public_name());
      tracker_.forget_drop();
      const auto source = open_source(input, options_);
      while (const std::optional<Frame> frame = source->next()) {
        if (!frame->fault.empty()) continue;
        if (frame->new_scene) tracker_.forget_drop();
        const Measurement result =
            tracker_.measure(light_ ? light_->of(frame->image) : frame->image, frame->time_s);
        if (first_problem_.empty()) first_problem_ = why_no_tension(result);
        if (!take(*frame, result)) break;
      }
    }
    if (stop_requested()) throw UserError("stopped before the calibration was made");
    tracker_.settle_camera();
  }

  [[nodiscard]] const DropTracker& tracker() const { return tracker_; }
  [[nodiscard]] std::string first_problem() const { return std::string(first_problem_); }

 private:
  const std::vector<Input>& inputs_;
  const SourceOptions& options_;
  DropTracker tracker_;
  std::optional<LinearLight> light_;
  std::string_view first_problem_;
};

double mean_residual_px(FilmReader& reader) {
  double sum_px = 0;
  double count = 0;
  reader.read([&](const Frame& frame, const Measurement& result) {
    sum_px += result.residual_px.value_or(0);
    count += result.residual_px ? 1 : 0;
    return frame.index + 1 < kMostFramesOfAFilm;
  });
  if (count == 0) throw CalibrationFailure(reader.first_problem());
  return sum_px / count;
}

class BlankSums {
 public:
  void add(const Measurement& result, const DropFit& drop) {
    drift_.add(count_, *result.tension_mn_per_m);
    count_ += 1;
    const auto average = [&](double& mean, double value) { mean += (value - mean) / count_; };
    average(pass_.tension_mn_per_m, *result.tension_mn_per_m);
    average(pass_.px_per_mm, *result.px_per_mm);
    average(pass_.blur_px, *result.blur_px);
    average(pass_.clipping_px, result.clipping_px);
    average(pass_.residual_px, *result.residual_px);
    average(pass_.edge_sd_px, result.edge_sd_px);
    for (int i = 0; i < kEffects; ++i) average(pass_.effects[i], result.effects[i]);

    for (const EdgePoint& edge : drop.meter.edges())
      corners_.push_back(drop.scene.lens.to_pixel(edge.position()));
    pass_.covered = box_around(corners_);
    const Region& box = pass_.covered;
    corners_ = {{1.0 * box.left, 1.0 * box.top}, {box.right - 1.0, box.bottom - 1.0}};
  }

  [[nodiscard]] bool empty() const { return count_ == 0; }

  [[nodiscard]] BlankPass pass() const {
    BlankPass whole = pass_;
    whole.tension_drift_mn_per_m = drift_.slope() * count_;
    return whole;
  }

 private:
  BlankPass pass_;
  LineSums drift_;
  double count_ = 0;
  std::vector<Vec2> corners_;
};

BlankPass read_blank(FilmReader& reader, const DropFacts& facts) {
  std::vector<Modulus> bursts;
  Rheometer rheometer({.on_burst = [&](const Modulus& burst) { bursts.push_back(burst); }}, facts);
  BlankSums sums;
  reader.read([&](const Frame& frame, const Measurement& result) {
    if (!frame.time_s) throw UserError("a blank's frames need times; give --fps");
    if (frame.image.inter_frame)
      throw CalibrationFailure(
          "this video stores differences between frames, and their lag is no fault of the camera; "
          "record the blank raw, or as FFV1 or MJPEG");
    if (!result.tension_mn_per_m || !result.area_mm2) return true;
    sums.add(result, *reader.tracker().last_fit());
    rheometer.facts().holder_mm = result.base_diameter_mm;
    rheometer.add({*frame.time_s, *result.tension_mn_per_m, *result.area_mm2, *result.residual_px,
                   1, result.effects});
    return true;
  });
  rheometer.finish();
  if (sums.empty())
    throw CalibrationFailure(reader.first_problem().empty()
                                 ? std::string(describe(Warning::kHolderOutOfView))
                                 : reader.first_problem());
  BlankPass pass = sums.pass();
  pass.bursts = bursts;
  pass.camera = reader.tracker().learner().estimate();
  return pass;
}

Calibration start_of_blank(const Input& first, const SourceOptions& options,
                           const MeasureSettings& settings) {
  const auto source = open_source(first, options);
  while (const std::optional<Frame> frame = source->next()) {
    if (frame->fault.empty())
      return starting_calibration({{{first.public_name(), frame->image}}}, settings, "blank");
  }
  throw UserError("it holds no frame").in_file(first.public_name());
}

}  // namespace

CalibrationResult calibrate_by_film(const std::vector<Input>& inputs,
                                    const TrackerSettings& settings) {
  MeasureSettings measure = resolve(settings);
  measure.learns_camera = false;
  FilmReader plain(inputs, settings.source, measure);
  const double before_px = mean_residual_px(plain);
  if (plain.tracker().learner().estimate().frames < CameraLearner::kFewestFrames ||
      plain.tracker().learner().estimate().strain_sd < CameraLearner::kLeastStrainSd) {
    throw CalibrationFailure(
        "the drop keeps its size, and a skin would then look like a camera's fault; use three or "
        "more pictures whose areas differ by a few percent");
  }

  measure.learns_camera = true;
  FilmReader learning(inputs, settings.source, measure);
  mean_residual_px(learning);
  measure.calibration = learnt_calibration(learning.tracker());
  FilmReader corrected(inputs, settings.source, measure);
  return {*measure.calibration, before_px, mean_residual_px(corrected)};
}

BlankResult calibrate_by_blank(const std::vector<Input>& inputs, const TrackerSettings& settings,
                               std::optional<double> tension_mn_per_m) {
  MeasureSettings measure = resolve(settings);
  measure.learns_camera = false;
  if (!measure.delta_rho_kg_per_m3) throw missing_option("delta-rho", "a blank");
  Blank blank{start_of_blank(inputs.front(), settings.source, measure), tension_mn_per_m};
  if (!measure.needle_mm && !measure.px_per_mm) {
    if (measure.calibration) blank.start.px_per_mm = measure.calibration->px_per_mm;
    blank.finds_scale = !blank.start.px_per_mm;
    if (blank.finds_scale && !tension_mn_per_m)
      throw UserError("a blank needs a scale: --needle-mm, --px-per-mm or the liquid's --tension");
    constexpr double kAnyPxPerMm = 100;
    blank.start.px_per_mm = blank.start.px_per_mm.value_or(kAnyPxPerMm);
  }
  blank.pass = [&](const Calibration& calibration) {
    measure.calibration = calibration;
    FilmReader reader(inputs, settings.source, measure);
    return read_blank(reader, {true, viscosity_difference_mpa_s(settings), std::nullopt,
                               measure.delta_rho_kg_per_m3});
  };
  BlankResult result = calibrate_by_blank(blank);
  result.result.calibration.scale_sd_share = measure.scale_sd_share;
  return result;
}

}  // namespace tensio
