// Pipelines that run flat out, as `analyze` does. Each input is measured on one
// thread, several inputs at once, and their events are handed on in the order of the inputs. So the
// results depend on neither the number of threads nor their timing.
#pragma once

#include "cli/command.h"
#include "pipeline/pipeline.h"
#include "report/report.h"

namespace tensio {

struct Analysis {
  std::vector<Input> inputs;
  TrackerSettings settings;
  bool running_estimates = true;
  OverlayFolder* overlays = nullptr;
  Report* report = nullptr;  // gets a run for each input
  int jobs = 1;

  // All are called on the caller's thread.
  EventSink on_event;              // settings, samples, moduli and an End for each input
  std::function<void()> on_pause;  // about ten times a second, before the progress bar is drawn
  std::function<void(const Input&, const RunSummary&)> on_done;
};

// A source that cannot be opened is a fault of its summary.
void run_analysis(const Analysis& analysis);

// Says on standard error what went wrong with a run, if anything did.
ExitStatus report(const Input& input, const RunSummary& summary);

}  // namespace tensio
