#include "pipeline/rheometer_thread.h"

#include <sched.h>

#include <chrono>
#include <utility>

namespace tensio {

RheometerThread::RheometerThread(const RheometerSettings& settings, EventSink sink,
                                 NoticeSink notify)
    : settings_(settings),
      sink_(std::move(sink)),
      notify_(std::move(notify)),
      stage_(std::in_place, settings_, sink_),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

void RheometerThread::pass_on(const v1::Event& event, std::optional<Diagnostic> notice) {
  std::unique_lock lock(mutex_);
  if (event.has_sample() && !event.sample().has_arrival_unix_s())
    changed_.wait(lock, [&] { return waiting_.size() < kMostWaiting; });
  const bool is_left_out = event.has_sample() && waiting_.size() >= kMostWaiting;
  if (is_left_out && !std::exchange(has_said_behind_, true))
    notice.emplace(Notice::kRheometerBehind, event.sample().frame());
  if (held_ > 0 || closes_a_burst(event)) {
    waiting_.push_back({event, true, is_left_out, std::move(notice)});
    if (held_++ == 0) changed_.notify_all();
    return;
  }
  sink_(event);
  if (notice) notify_(*notice);
  if (!is_left_out) waiting_.push_back({event});
}

void RheometerThread::wait_until_published() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return held_ == 0; });
}

void RheometerThread::analyse(const v1::Event& event) {
  if (event.has_settings()) last_settings_ = event;
  try {
    stage_->handle(event);
  } catch (const std::exception& error) {
    notify_({Notice::kRheometerFailed, error.what()});
    stage_.emplace(settings_, sink_);
    stage_->handle(last_settings_);
  }
}

void RheometerThread::work(const std::stop_token& stop) {
  // A batch thread never displaces a running frame when it wakes. Unlike a niced one, it keeps its
  // fair share of a busy core, and so cannot hold events back for long.
  const sched_param ordinary{};
  sched_setscheduler(0, SCHED_BATCH, &ordinary);
  for (std::unique_lock lock(mutex_); !stop.stop_requested();) {
    if (waiting_.empty()) {
      // Waking for each sample would take time from the tracker.
      changed_.wait_until(lock, stop,
                          std::chrono::system_clock::now() + std::chrono::milliseconds(10),
                          [&] { return held_ > 0; });
      continue;
    }
    const Item item = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    const bool closes = closes_a_burst(item.event);
    if (closes) analyse(item.event);
    try {
      if (item.is_held) sink_(item.event);
    } catch (const std::exception& error) {
      notify_({Notice::kRheometerFailed, error.what()});
    }
    if (item.notice) notify_(*item.notice);
    if (!closes && !item.is_left_out) analyse(item.event);
    lock.lock();
    held_ -= item.is_held ? 1 : 0;
    changed_.notify_all();
  }
}

}  // namespace tensio
