#pragma once

#include <deque>
#include <mutex>
#include <thread>

#include "rheometer/rheometer_stage.h"

namespace tensio {

// Runs a rheometer beside the tracker, so that a frame does not wait for a fit. A fit that throws
// costs its burst and gives a notice, and the run goes on. Any thread may call.
class RheometerThread {
 public:
  // Ten seconds of the fastest camera, in about 40 MB.
  static constexpr std::size_t kMostWaiting = 50'000;

  RheometerThread(const RheometerSettings& settings, EventSink sink, NoticeSink notify);

  // False if the queue is full. A sample is then left out; other events are few, and never are.
  [[nodiscard]] bool feed(const v1::Event& event);

  // Works through the queue on the caller's thread, since the rheometer's own has a low priority.
  void catch_up();

 private:
  void work(const std::stop_token& stop);
  bool handle_next();

  RheometerSettings settings_;
  EventSink sink_;
  NoticeSink notify_;
  std::mutex stage_mutex_;  // taken first
  std::optional<RheometerStage> stage_;
  v1::Event last_settings_;
  std::mutex queue_mutex_;
  std::deque<v1::Event> waiting_;
  std::jthread thread_;
};

}  // namespace tensio
