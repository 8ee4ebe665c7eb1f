#include "rack/doser_thread.h"

namespace tensio {

DoserThread::DoserThread(DoserStage& stage, Guard guard)
    : stage_(stage),
      guard_(std::move(guard)),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

void DoserThread::feed(const v1::Sample& sample) {
  const std::scoped_lock lock(mutex_);
  newest_ = sample;
  is_fresh_ = true;
  arrived_.notify_one();
}

void DoserThread::work(const std::stop_token& stop) {
  constexpr std::chrono::milliseconds kWatchInterval{20};
  v1::Sample sample;
  while (!stop.stop_requested()) {
    std::unique_lock lock(mutex_);
    const bool any = arrived_.wait_for(lock, kWatchInterval, [this] { return is_fresh_; });
    if (std::exchange(is_fresh_, false)) sample.Swap(&newest_);
    lock.unlock();
    if (any) guard_([&] { stage_.take(sample); });
    guard_([&] { stage_.watch(); });
  }
}

}  // namespace tensio
