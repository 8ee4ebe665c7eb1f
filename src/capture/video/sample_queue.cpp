#include "capture/video/sample_queue.h"

#include <algorithm>

#include "common/clocks.h"

namespace tensio {
namespace {

// Few of a file's frames are kept, so that the decoder reuses memory that is in cache. A camera's
// have to wait out a search for the drop, or a pause of the whole machine: a quarter of a second at
// 2,000 a second.
constexpr std::size_t kFileBytes = 6 << 20;
constexpr std::size_t kLiveBytes = 128 << 20;
constexpr std::size_t kFewestFrames = 4;
constexpr std::size_t kMostFileFrames = 16;
constexpr std::size_t kMostLiveFrames = 512;

// If measuring cannot keep up, it should lose frames and not fall ever further behind.
constexpr double kLongestWaitS = 2;

}  // namespace

void SampleQueue::push(QueuedSample queued, std::size_t frame_bytes, bool live,
                       std::uint64_t missed) {
  queued.arrival_unix_s = unix_now_s();
  std::unique_lock lock(mutex_);
  if (ring_.empty()) {
    const std::size_t frames = std::clamp((live ? kLiveBytes : kFileBytes) / (frame_bytes + 1),
                                          kFewestFrames, live ? kMostLiveFrames : kMostFileFrames);
    ring_.resize(std::max(frames, kFewestFrames * threads_));
  }
  while (live && count_ > 0 &&
         (count_ == ring_.size() ||
          queued.arrival_unix_s > ring_[first_].arrival_unix_s + kLongestWaitS)) {
    ring_[first_] = {};
    first_ = (first_ + 1) % ring_.size();
    --count_;
  }
  // Waking a thread costs a tenth of measuring a frame, so the decoder sleeps through several.
  if (count_ == ring_.size())
    changed_.wait(lock, [&] { return closed_ || 2 * count_ <= ring_.size(); });
  if (closed_) return;
  queued.index = next_index_ + missed;
  next_index_ = queued.index + 1;
  ring_[(first_ + count_++) % ring_.size()] = std::move(queued);
  const bool wake = live || 2 * count_ >= ring_.size();
  lock.unlock();
  if (wake) changed_.notify_all();
}

void SampleQueue::close() {
  const std::scoped_lock lock(mutex_);
  closed_ = true;
  changed_.notify_all();
}

bool SampleQueue::closed() const {
  const std::scoped_lock lock(mutex_);
  return closed_;
}

std::optional<QueuedSample> SampleQueue::pop(std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  if (!changed_.wait_for(lock, timeout, [&] { return closed_ || count_ > 0; }) || count_ == 0)
    return std::nullopt;
  QueuedSample queued = std::move(ring_[first_]);
  first_ = (first_ + 1) % ring_.size();
  const bool wake = --count_ == ring_.size() / 2;
  lock.unlock();
  if (wake) changed_.notify_all();
  return queued;
}

}  // namespace tensio
