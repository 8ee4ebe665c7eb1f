// Decodes the frames of an MJPEG file side by side, and only their grey plane. GStreamer's own
// decoder has one thread, and works out the colours too. Each frame stands alone, so no number
// depends on the threads.
#pragma once

#include <condition_variable>
#include <deque>
#include <future>
#include <thread>
#include <vector>

#include <gst/gst.h>

#include "model/image.h"

namespace tensio {

// Any thread may call.
class JpegDecoders {
 public:
  explicit JpegDecoders(int threads);

  // A frame that is damaged throws UserError from the future.
  std::future<GreyImage> decode(GstBuffer* jpeg);

 private:
  void work(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<std::packaged_task<GreyImage()>> waiting_;
  std::vector<std::jthread> threads_;
};

}  // namespace tensio
