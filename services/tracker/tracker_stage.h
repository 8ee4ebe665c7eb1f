// The tracker: frames in, one Sample out for each, in order. Offline analysis and the live service
// both run it.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "bus/events.h"
#include "capture/frame_source.h"
#include "fit/drop_tracker.h"
#include "tracker/overlay.h"

namespace tensio {

struct RunSummary {
  std::uint64_t frames = 0;
  std::uint64_t measured = 0;
  std::uint64_t lost = 0;    // by a live source, and not among `frames`
  std::string first_reason;  // of the first frame that failed
  std::string fault;         // the first thing in the input that could not be read
};

struct TrackerRun {
  MeasureSettings settings;

  // Replays a recording at this multiple of its own pace; without it, flat out. No frame is ever
  // skipped: a slow machine falls behind instead.
  std::optional<double> speed;

  OverlayFolder* overlays = nullptr;

  // Called after each frame, on the tracker's thread.
  std::function<void(const Frame&, const DropTracker&, const Measurement&)> on_frame;
};

// Measures until the source ends, fails or a stop is requested, and then sends End.
RunSummary run_tracker(FrameSource& source, const TrackerRun& run, const EventSink& sink);

}  // namespace tensio
