// Runs a rheometer beside the tracker, so that a frame never waits for a fit. A fit that throws
// costs its burst and gives a notice, and the run goes on.
//
// A change of settings, a seek or the end has to be published after the results that it closes.
// Such an event therefore waits in the rheometer's queue, and so does each that follows it until it
// has gone out. The thread that gave them measures on meanwhile, and the doser gets its samples at
// once.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>

#include "events/events.h"
#include "model/diagnostics.h"
#include "rheometer/rheometer_stage.h"

namespace tensio {

// Any thread may call.
class RheometerThread {
 public:
  // Ten seconds of the fastest camera, in about 40 MB.
  static constexpr std::size_t kMostWaiting = 50'000;

  RheometerThread(const RheometerSettings& settings, EventSink sink, NoticeSink notify);

  // Publishes the event and then any notice, and has the event analysed. If the queue is full, a
  // live sample is left out of the analysis, and a recorded one waits, so that its results do not
  // depend on the machine.
  void pass_on(const v1::Event& event, std::optional<Diagnostic> notice = std::nullopt);
  // Returns once all that was passed on is published.
  void wait_until_published();

 private:
  struct Item {
    v1::Event event;
    bool is_held = false;  // so it has yet to be published
    bool is_left_out = false;
    std::optional<Diagnostic> notice;
  };

  void work(const std::stop_token& stop);
  void analyse(const v1::Event& event);

  RheometerSettings settings_;
  EventSink sink_;
  NoticeSink notify_;
  // Only the rheometer's own thread uses these two.
  std::optional<RheometerStage> stage_;
  v1::Event last_settings_;

  std::mutex mutex_;  // never held during a fit
  std::condition_variable_any changed_;
  std::deque<Item> waiting_;
  std::size_t held_ = 0;
  bool has_said_behind_ = false;
  std::jthread thread_;
};

}  // namespace tensio
