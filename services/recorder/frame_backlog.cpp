#include "recorder/frame_backlog.h"

namespace tensio {
namespace {

// A file can wait, and what waits in memory would be lost in a crash.
constexpr std::size_t kMostFileBytes = 16 << 20;
constexpr std::size_t kMostLiveBytes = 256 << 20;

}  // namespace

bool FrameBacklog::push(const Frame& frame, const std::string& settings, bool live) {
  std::unique_lock lock(mutex_);
  if (!live) changed_.wait(lock, [&] { return shut_ || bytes_ < kMostFileBytes; });
  if (shut_ || bytes_ >= kMostLiveBytes) return false;
  lock.unlock();
  StoredFrame copy(frame, settings);
  lock.lock();
  bytes_ += copy.pixels.size();
  frames_.push_back(std::move(copy));
  return true;
}

std::optional<StoredFrame> FrameBacklog::pop() {
  const std::scoped_lock lock(mutex_);
  if (frames_.empty()) return std::nullopt;
  StoredFrame first = std::move(frames_.front());
  frames_.pop_front();
  bytes_ -= first.pixels.size();
  changed_.notify_all();
  return first;
}

void FrameBacklog::set_shut(bool shut) {
  const std::scoped_lock lock(mutex_);
  shut_ = shut;
  changed_.notify_all();
}

}  // namespace tensio
