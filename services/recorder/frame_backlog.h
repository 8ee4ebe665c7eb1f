// Frames on their way from the tracker to the disk, in bounded memory.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>

#include "runfile/run_writer.h"

namespace tensio {

// One thread pushes and one pops.
class FrameBacklog {
 public:
  // If the backlog is full, a file's frame waits for room, and a live frame is refused with false.
  bool push(const Frame& frame, const std::string& settings, bool live);
  std::optional<StoredFrame> pop();

  // While it is shut, no frame is taken and nobody waits.
  void set_shut(bool shut);

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<StoredFrame> frames_;
  std::size_t bytes_ = 0;
  bool shut_ = false;
};

}  // namespace tensio
