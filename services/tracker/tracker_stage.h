// The tracker: frames in, one Sample out for each, in order.
#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <string>

#include "common/clocks.h"
#include "events/events.h"
#include "methods/method_runner.h"
#include "model/frame_source.h"
#include "setup/tracker_settings.h"
#include "tracker/thermometer.h"

namespace tensio {

struct RunSummary {
  std::uint64_t frames = 0;
  std::uint64_t measured = 0;
  std::uint64_t lost = 0;    // by a live source, and not among `frames`
  std::string first_reason;  // of the first frame that failed
  std::string fault;         // the first thing in the input that could not be read

  void count(const v1::Sample& sample);
  [[nodiscard]] v1::Event end_event() const;
};

// One thread at a time, but for `change`.
class TrackerStage {
 public:
  // Throws UserError if the settings do not go together.
  TrackerStage(const TrackerSettings& settings, const Input& input, const Clock& clock,
               EventSink sink);

  void begin_run();

  // A fault of the source ends it, and goes into the summary.
  std::optional<Frame> next_frame(FrameSource& source);

  // Sends its Sample. Before that go the Settings if they are new, and a Seek if time has jumped.
  // It gives the frame its temperature. What was given wins over the settings that a frame was
  // recorded with.
  Measurement measure(Frame& frame);

  // Changes settings from the next frame on, and returns all that will then hold, or throws
  // UserError. Any thread may call.
  v1::Settings change(const v1::Settings& changes);

  void forget_drop() { runner_ = std::make_unique<MethodRunner>(runner_->settings()); }
  Thermometer& thermometer() { return thermometer_; }

  [[nodiscard]] std::optional<DropFit> last_fit() const { return runner_->last_fit(); }
  [[nodiscard]] const RunSummary& summary() const { return summary_; }

  // The settings of the last frame, as a serialised v1::Settings.
  [[nodiscard]] const std::string& settings_bytes() const { return settings_bytes_; }

 private:
  void take_up_settings(std::string_view recorded_bytes);
  Measurement measure_picture(const Frame& frame);

  std::string source_;
  const Clock& clock_;
  EventSink sink_;
  Thermometer thermometer_;
  TrackerSettings settings_;  // as they hold
  std::unique_ptr<MethodRunner> runner_;
  RunSummary summary_;
  v1::Event event_;
  std::string settings_bytes_;
  std::string recorded_bytes_;

  std::mutex mutex_;
  v1::Settings given_;
  v1::Settings recorded_;
  bool has_temperatures_;
  std::atomic<bool> changed_ = true;
};

}  // namespace tensio
