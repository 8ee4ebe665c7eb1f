// Hands decoded frames from GStreamer's thread to the one that measures, in bounded memory. A file
// waits for room. A live source never waits: its oldest frame is lost, and counted.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <future>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include <gst/gst.h>

#include "model/image.h"

namespace tensio {

struct QueuedSample {
  std::unique_ptr<GstSample, void (*)(GstSample*)> sample{nullptr, gst_sample_unref};
  std::uint64_t index = 0;  // counts lost frames too
  double arrival_unix_s = 0;
  std::future<GreyImage> decoded;  // if the sample is still compressed
};

// One thread pushes and one pops.
class SampleQueue {
 public:
  // A file keeps at least two frames ahead for each thread that decodes it.
  explicit SampleQueue(int threads) : threads_(threads) {}

  // `frame_bytes` is its size once decoded. `missed` frames were lost before they got here.
  void push(QueuedSample queued, std::size_t frame_bytes, bool live, std::uint64_t missed);

  // Call this once nothing more will come or be taken. Nobody waits any longer after it.
  void close();
  [[nodiscard]] bool closed() const;

  std::optional<QueuedSample> pop(std::chrono::milliseconds timeout);

 private:
  std::size_t threads_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<QueuedSample> ring_;
  std::size_t first_ = 0;
  std::size_t count_ = 0;
  std::uint64_t next_index_ = 0;
  bool closed_ = false;
};

}  // namespace tensio
