#include "pipeline/rheometer_thread.h"

#include <sys/resource.h>
#include <unistd.h>

namespace tensio {

RheometerThread::RheometerThread(const RheometerSettings& settings, EventSink sink,
                                 NoticeSink notify)
    : settings_(settings),
      sink_(std::move(sink)),
      notify_(std::move(notify)),
      stage_(std::in_place, settings_, sink_),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

bool RheometerThread::feed(const v1::Event& event) {
  const std::scoped_lock lock(queue_mutex_);
  if (event.has_sample() && waiting_.size() >= kMostWaiting) return false;
  waiting_.push_back(event);
  return true;
}

void RheometerThread::catch_up() {
  while (handle_next()) {
  }
}

bool RheometerThread::handle_next() {
  const std::scoped_lock only_one(stage_mutex_);
  std::unique_lock lock(queue_mutex_);
  if (waiting_.empty()) return false;
  const v1::Event event = std::move(waiting_.front());
  waiting_.pop_front();
  lock.unlock();

  if (event.has_settings()) last_settings_ = event;
  try {
    stage_->handle(event);
  } catch (const std::exception& error) {
    notify_({Notice::kRheometerFailed, error.what()});
    stage_.emplace(settings_, sink_);
    stage_->handle(last_settings_);
  }
  return true;
}

void RheometerThread::work(const std::stop_token& stop) {
  // A fit takes milliseconds, and must give way to a frame. Linux sets this for each thread.
  constexpr int kLowPriority = 15;
  setpriority(PRIO_PROCESS, gettid(), kLowPriority);
  while (!stop.stop_requested()) {
    // Waking for each event would take time from the tracker.
    if (!handle_next()) std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

}  // namespace tensio
