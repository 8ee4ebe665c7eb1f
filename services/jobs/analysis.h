// Pipelines that run flat out, as `analyze` does. Each input is measured on one
// thread, several inputs at once, and their events are handed on in the order of the inputs. So the
// results depend on neither the number of threads nor their timing.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "jobs/overlay_folder.h"
#include "model/frame_source.h"
#include "present/report/report.h"
#include "setup/tracker_settings.h"
#include "tracker/tracker_stage.h"

namespace tensio {

struct Analysis {
  std::vector<Input> inputs;
  TrackerSettings settings;
  bool running_estimates = true;
  OverlayFolder* overlays = nullptr;
  Report* report = nullptr;  // gets a run for each input
  int jobs = 1;

  // All of these listeners are called on the caller's thread.
  EventSink on_event;              // settings, samples, moduli and an End for each input
  std::function<void()> on_pause;  // about ten times a second, and after each input
  std::function<void(std::uint64_t frames, double share)> on_progress;  // after a pause
  std::function<void(const Input&, const RunSummary&)> on_done;
};

// A source that cannot be opened is a fault of its summary.
void run_analysis(const Analysis& analysis);

// The name of an input in reports and messages.
std::string title_of(const Input& input);

}  // namespace tensio
