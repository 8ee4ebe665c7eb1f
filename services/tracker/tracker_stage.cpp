#include "tracker/tracker_stage.h"

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

#include <fmt/core.h>

#include "common/errors.h"
#include "common/stop_signal.h"
#include "common/text.h"
#include "tracker/sample_event.h"

namespace tensio {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

// Holds each frame back until its time has come, counted from the first so that delays never add
// up.
class Pacer {
 public:
  explicit Pacer(double speed) : speed_(speed) {}

  void wait_for(double time_s) {
    if (!std::exchange(started_, true)) {
      first_s_ = time_s;
      start_ = Clock::now();
    }
    constexpr double kLongestNapS = 0.05;
    while (!stop_requested()) {
      const double early_s = (time_s - first_s_) / speed_ - Seconds(Clock::now() - start_).count();
      if (early_s <= 0) break;
      std::this_thread::sleep_for(Seconds(std::min(early_s, kLongestNapS)));
    }
  }

 private:
  double speed_;
  bool started_ = false;
  double first_s_ = 0;
  Clock::time_point start_;
};

}  // namespace

RunSummary run_tracker(FrameSource& source, const TrackerRun& run, const EventSink& sink) {
  RunSummary summary;
  DropTracker tracker(run.settings);
  Pacer pacer(run.speed.value_or(1));
  bool paced = false;
  v1::Event event;
  const auto next_frame = [&]() -> std::optional<Frame> {
    try {
      return source.next();
    } catch (const UserError& error) {
      summary.fault = error.what();
      return std::nullopt;
    }
  };
  while (const std::optional<Frame> frame = next_frame()) {
    if (summary.frames++ == 0) paced = run.speed && !source.is_live();
    if (paced && frame->time_s) pacer.wait_for(*frame->time_s);
    if (frame->new_scene) tracker.reset();
    const Measurement measurement =
        frame->fault.empty() ? tracker.measure(frame->image) : Measurement{};
    v1::Sample& sample = *event.mutable_sample();
    fill_sample(*frame, measurement, sample);
    sink(event);

    summary.lost += frame->lost_before;
    if (sample.reason().empty()) ++summary.measured;
    if (summary.first_reason.empty()) summary.first_reason = sample.reason();
    if (!frame->fault.empty() && summary.fault.empty())
      summary.fault = fmt::format("{}: {}", frame->source, frame->fault);
    if (!frame->fault.empty()) continue;
    if (run.overlays != nullptr) run.overlays->save(*frame, tracker.last_fit(), measurement);
    if (run.on_frame) run.on_frame(*frame, tracker, measurement);
  }
  event.mutable_end()->set_frames(summary.frames);
  event.mutable_end()->set_reason(valid_utf8(summary.fault));
  sink(event);
  return summary;
}

}  // namespace tensio
