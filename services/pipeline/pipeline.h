// The one place where tracker, rheometer, doser and thermostat are joined. `analyze`, `serve` and
// `rehearse` differ only in the source, the clock and the sink that they give it.
//
//   Pipeline pipeline(input, {.tracker = settings}, real_clock(), print);
//   const RunSummary summary = pipeline.run(*open_source(input, settings.source));
//
// Events go out in one order, with threads or without: a result comes after the samples that it
// rests on, and before the settings, seek or end that closed its burst.
#pragma once

#include "pipeline/rheometer_thread.h"
#include "rack/rack.h"
#include "rheometer/rheometer_stage.h"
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

  // A rack that outlives the pipeline, and keeps its devices open after the run. By default the
  // pipeline has its own, and closes it.
  Rack* rack = nullptr;
  double asked_s = INFINITY;  // the steady time after which a stop cancels the programme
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
  ~Pipeline() { release_devices(); }

  // A whole run: until the source ends, or `after_frame` gives false.
  using AfterFrame = std::function<bool(const Frame&, const Measurement&)>;
  RunSummary run(FrameSource& source, const AfterFrame& after_frame = {});

  // A run in separate steps, for a caller that paces or seeks. Ending it releases the devices, and
  // publishes an End.
  void begin_run();
  Measurement measure(Frame& frame);
  RunSummary end_run(const std::string& fault = "");

  // Stops the pump, and closes the pipeline's own rack. False if a device has not confirmed that.
  bool release_devices();

  TrackerStage& tracker() { return tracker_; }
  Rack& rack() { return rack_; }

 private:
  void take_from_tracker(const v1::Event& event);
  void take_settings(v1::Event event);
  void pass_on(const v1::Event& event, const std::optional<Diagnostic>& notice = std::nullopt);

  PipelineSettings settings_;
  EventSink sink_;
  NoticeSink notify_;
  TrackerStage tracker_;
  v1::Settings last_settings_;
  std::optional<std::uint64_t> last_tension_frame_;  // that no notice has called outdated

  std::mutex order_mutex_;  // so that the rheometer gets events in the order of their publishing
  std::optional<RheometerStage> rheometer_;  // at most one of these two
  std::optional<RheometerThread> rheometer_thread_;

  Rack own_rack_;
  Rack& rack_;
  bool has_the_devices_ = false;
  std::shared_ptr<DoserStage> doser_;  // those that this run uses
  std::shared_ptr<ThermostatStage> thermostat_;
};

}  // namespace tensio
