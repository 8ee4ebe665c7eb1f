#include "cli/analysis.h"

#include <fmt/core.h>

#include "cli/progress.h"
#include "common/errors.h"
#include "common/log.h"
#include "rheometer/rheometer_stage.h"

namespace tensio {

RunSummary analyse(const Input& input, const SourceOptions& options, TrackerRun run,
                   const EventSink& sink, const std::function<void()>& on_pause) {
  std::unique_ptr<FrameSource> source;
  try {
    source = open_source(input, options);
  } catch (const UserError& error) {
    return {.fault = error.what()};
  }
  Progress progress;

  run.on_frame = [&](const Frame& frame, const DropTracker&, const Measurement&) {
    if (!progress.due()) return;
    on_pause();
    progress.show(frame.index + 1, source->progress());
  };
  RheometerStage rheometer(sink);
  return run_tracker(*source, run, [&](const v1::Event& event) {
    if (event.has_sample()) sink(event);
    rheometer.handle(event);
  });
}

ExitStatus report(const Input& input, const RunSummary& summary) {
  if (!summary.fault.empty()) {
    log_line(summary.fault);
    return kWrongCallOrInput;
  }
  const std::string name =
      input.stills.size() > 1 && input.stills.front() == input.name ? "the pictures" : input.name;
  if (summary.measured == 0) {
    log_line(
        fmt::format("{}: {}", name,
                    summary.frames > 0 ? summary.first_reason : "stopped before the first frame"));
    return kNothingMeasured;
  }
  if (summary.measured < summary.frames) {
    log_line(fmt::format("{}: {} of {} frames were not measured; the first: {}", name,
                         summary.frames - summary.measured, summary.frames, summary.first_reason));
  }
  return kMeasured;
}

}  // namespace tensio
