// The one place where tracker, rheometer, doser and thermostat are joined. `analyze`, `serve` and
// `rehearse` differ only in the source, the clock and the sink that they give it.
//
//   Pipeline pipeline(input, {.tracker = settings}, real_clock(), print);
//   const RunSummary summary = pipeline.run(*open_source(input, settings.source));
//
// Events go out in one order, with threads or without: a result comes after the samples that it
// rests on, and before the settings, seek or end that closed its burst.
#pragma once

#include "pipeline/doser_thread.h"
#include "pipeline/rheometer_thread.h"
#include "thermostat/thermostat_stage.h"
#include "tracker/tracker_stage.h"

namespace tensio {

struct PipelineSettings {
  TrackerSettings tracker;
  std::optional<RheometerSettings> rheometer = RheometerSettings{};
  DoseSettings dose;
  HeatSettings heat;

  // Whether the rheometer, and the stages of real devices, get threads of their own. The sinks are
  // then called on those too, and have to allow for that.
  bool concurrent = false;
};

// One thread gives the frames. The stages say what other threads may ask of them.
class Pipeline {
 public:
  // The clock has to outlive it. Throws UserError if the settings do not go together, or a device
  // cannot be opened.
  Pipeline(const Input& input, const PipelineSettings& settings, const Clock& clock, EventSink sink,
           NoticeSink notify = log_notice);
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  // A whole run: until the source ends, or `after_frame` gives false.
  using AfterFrame = std::function<bool(const Frame&, const Measurement&)>;
  RunSummary run(FrameSource& source, const AfterFrame& after_frame = {});

  // The same in parts, for a caller that paces or seeks. The end stops pump and heat for good, and
  // publishes an End.
  void begin_run();
  Measurement measure(Frame& frame);
  RunSummary end_run(const std::string& fault = "");

  // Lets the devices that have no thread of their own act. Measuring a frame does so too.
  void watch();
  void release_devices();

  TrackerStage& tracker() { return tracker_; }
  DoserStage* doser() { return doser_ ? &*doser_ : nullptr; }

  ThermostatStage* thermostat() { return thermostat_ ? &*thermostat_ : nullptr; }

 private:
  void take_from_tracker(const v1::Event& event);
  void close_burst(const v1::Event& cause);
  void note_settings(const v1::Settings& settings);
  void pass_on(const v1::Event& event);

  PipelineSettings settings_;
  EventSink sink_;
  NoticeSink notify_;
  TrackerStage tracker_;
  v1::Settings last_settings_;
  std::optional<std::uint64_t> last_tension_frame_;  // that no notice has called outdated

  std::mutex order_mutex_;  // so that the rheometer gets events in the order of their publishing
  std::optional<RheometerStage> rheometer_;  // at most one of these two
  std::optional<RheometerThread> rheometer_thread_;
  bool said_behind_ = false;

  std::optional<ThermostatStage> thermostat_;
  std::optional<DoserStage> doser_;
  std::optional<DoserThread> doser_thread_;
  std::jthread thermostat_thread_;
};

}  // namespace tensio
