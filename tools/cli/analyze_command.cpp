#include <sched.h>

#include <memory>

#include <fmt/format.h>

#include "capture/inputs.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "cli/report_file.h"
#include "cli/run_status.h"
#include "cli/runs/record_file.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "jobs/analysis.h"
#include "jobs/film_calibration.h"
#include "present/rheology_results.h"
#include "present/rounding.h"
#include "present/service_lines.h"
#include "settings/calibration_file.h"
#include "setup/measure_options.h"

namespace tensio {
namespace {

// Fewer than the machine has, under taskset or a batch system.
int usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

struct AnalyzeArguments {
  TrackerSettings tracker;
  OutputSettings output{Format::kSummary};
  ReportFile report;
  RecordFile record;
  int jobs = usable_cores();
  std::optional<std::filesystem::path> overlay_folder;
  int overlay_every = 25;
};

// A run's notes on the modulus beside its results: that there is none, or one that is not printed.
// So too for the camera that it learnt.
class ModulusNotes {
 public:
  explicit ModulusNotes(const Output& output)
      : printed_(output.prints("modulus")), prints_camera_(output.prints("camera")) {}

  void see(const v1::Event& event) {
    if (event.has_camera() && !prints_camera_) camera_ = describe(event.camera());
    if (event.has_sample() && event.sample().has_tension_mn_per_m() &&
        event.sample().has_area_mm2()) {
      ++(event.sample().has_time_s() ? timed_ : untimed_);
    } else if (event.has_modulus() && !event.modulus().provisional()) {
      found_ = true;
      const v1::Modulus& modulus = event.modulus();
      if (printed_) return;
      log_line(fmt::format("{}: modulus {} mN/m at {:.4g} Hz; --topics modulus prints it in full",
                           modulus.source(),
                           with_error(modulus.modulus_mn_per_m(), errors_of(modulus).modulus),
                           modulus.frequency_hz()));
    }
  }

  void conclude(const Input& input) const {
    if (!camera_.empty()) log_line(fmt::format("{}: {}", input.public_name(), camera_));
    constexpr int kFewestForAFilm = 10;
    if (found_ || timed_ + untimed_ < kFewestForAFilm) return;
    log_line(fmt::format("{}: no modulus: {}", input.public_name(),
                         untimed_ > timed_ ? "the frames have no times; give --fps"
                                           : "the area does not oscillate"));
  }

 private:
  bool printed_;
  bool prints_camera_;
  std::string camera_;
  bool found_ = false;
  std::uint64_t timed_ = 0;
  std::uint64_t untimed_ = 0;
};

void learn_camera_first(Analysis& analysis) {
  try {
    const Calibration learnt = calibrate_by_film(analysis.inputs, analysis.settings).calibration;
    set_calibration(analysis.settings, "learnt from the inputs", calibration_text(learnt));
    log_line(describe_camera(learnt.lens.aspect, learnt.aspect_sd_share, learnt.lens.skew,
                             learnt.readout_s, learnt.readout_sd_s.value_or(0)));
  } catch (const CalibrationFailure& failure) {
    log_line(fmt::format("the camera was not learnt: {}", failure.what()));
  }
}

ExitStatus analyze(AnalyzeArguments& settings, const Words& words) {
  resolve(settings.tracker);
  Analysis analysis{.settings = settings.tracker, .jobs = settings.jobs};
  // Running estimates would only clutter a table, or pass for results in a spreadsheet.
  analysis.running_estimates = settings.output.format == Format::kJsonLines;
  analysis.inputs = group_inputs(words);
  // A camera has no end at which to be summed up.
  if (settings.output.format == Format::kSummary &&
      !std::ranges::all_of(analysis.inputs, &Input::is_file))
    settings.output.format = Format::kTable;
  Output output(settings.output, "sample");
  if (settings.record.is_wanted() && analysis.inputs.size() > 1)
    throw UserError("--record takes one film, or pictures that follow each other");
  analysis.report = settings.report.open();
  settings.record.open();
  if (settings.tracker.learns_camera_first) learn_camera_first(analysis);
  std::optional<OverlayFolder> overlays;
  if (settings.overlay_folder)
    analysis.overlays =
        &overlays.emplace(*settings.overlay_folder, settings.overlay_every, analysis.inputs);
  ModulusNotes notes(output);
  bool measured = false;
  bool faulty = false;
  analysis.on_event = [&](const v1::Event& event) {
    notes.see(event);
    settings.record.add(event);
    output.write_result(event);
  };
  analysis.on_pause = [&] { output.flush(); };
  const Progress progress;
  analysis.on_progress = [&](std::uint64_t frames, double share) { progress.show(frames, share); };
  analysis.on_done = [&](const Input& input, const RunSummary& summary) {
    output.end_run();
    const ExitStatus status = report(input, summary);
    if (status == kMeasured) notes.conclude(input);
    notes = ModulusNotes(output);
    measured |= status == kMeasured;
    faulty |= status == kWrongCallOrInput;
  };
  run_analysis(analysis);
  show_status("");
  settings.record.close();
  settings.report.write();
  if (stop_requested()) log_line("stopped; the results so far are written");
  if (faulty) return kWrongCallOrInput;
  return measured ? kMeasured : kNothingMeasured;
}

}  // namespace

Command analyze_command() {
  const auto settings = std::make_shared<AnalyzeArguments>();
  Options options = measure_options(settings->tracker);
  append(options, source_options(settings->tracker));
  append(options, {{"overlay", "DIR", "Save pictures with edge, fit, holder and residuals",
                    folder_into(settings->overlay_folder)},
                   {"overlay-every", "FRAMES", "Of a film, save one frame in this many",
                    integer_into(settings->overlay_every, 1, 1'000'000'000)}});
  append(options, output_options(settings->output));
  options.push_back(settings->report.option());
  append(options, settings->record.options());
  options.push_back({"jobs", "COUNT", "Files to work on at once",
                     integer_into(settings->jobs, 1, 256).or_else("one for each core")});
  return {"analyze",
          "Measure pictures or videos, as fast as they can be read",
          {"INPUT",
           "Pictures, folders of pictures, videos, run files with frames, a camera or a GStreamer "
           "pipeline",
           1, -1},
          options,
          [settings](const Words& words) { return analyze(*settings, words); }};
}

}  // namespace tensio
