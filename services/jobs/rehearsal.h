// The pipeline of `serve --program` on the virtual rig, as fast as frames can be drawn.
//
//   RunDigest digest;
//   const RehearsalOutcome outcome = Rehearsal(order).run({.digest = &digest});
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "common/clocks.h"
#include "doser/doser_stage.h"
#include "events/events.h"
#include "model/frame_source.h"
#include "model/measurement.h"
#include "pipeline/pipeline.h"
#include "present/digest/run_digest.h"
#include "present/text_table.h"
#include "rig/rig_devices.h"
#include "simulate/virtual_rig.h"
#include "thermostat/heat_settings.h"
#include "tracker/picture_choice.h"

namespace tensio {

struct RehearsalOrder {
  static constexpr double kMostFurnaceC = 1000;

  RigSettings rig;
  DoseSettings dose;  // with the programme
  HeatSettings heat{.most_c = kMostFurnaceC};
  bool running_estimates = false;
};

// Each of these listeners may be left empty.
struct RehearsalWatch {
  EventSink on_event;  // notices too
  std::function<void(std::uint64_t frames, double share)> on_progress;
  RunDigest* digest = nullptr;  // gets the events and a few pictures
};

struct RehearsalOutcome {
  bool was_stopped = false;  // by a guard
  std::vector<TextTable> truths;
};

// One thread uses it, and runs it once. A stop that is requested on that thread ends it.
class Rehearsal {
 public:
  // Throws UserError if the rig cannot carry the order out.
  explicit Rehearsal(const RehearsalOrder& order);
  RehearsalOutcome run(RehearsalWatch watch);

 private:
  [[nodiscard]] PipelineSettings pipeline_settings();
  bool goes_on(const Frame& frame, const Measurement& result);
  void wait_for_the_furnace();
  void take(v1::Event event);
  void notify(const Diagnostic& notice);

  RehearsalOrder order_;
  RehearsalWatch watch_;
  PictureChoice pictures_;
  std::vector<v1::Modulus> bursts_;
  v1::Thermal thermal_;
  double waiting_since_s_ = 0;
  VirtualClock clock_;
  RigDevices rig_;
  Pipeline pipeline_;
  std::shared_ptr<DoserStage> doser_ = pipeline_.rack().doser();
};

}  // namespace tensio
