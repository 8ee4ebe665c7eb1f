#include "capture/video/jpeg_decoders.h"

#include "capture/stills/still_codecs.h"
#include "common/errors.h"

namespace tensio {

JpegDecoders::JpegDecoders(int threads) {
  threads_.reserve(threads);
  for (int i = 0; i < threads; ++i)
    threads_.emplace_back([this](const std::stop_token& stop) { work(stop); });
}

std::future<GreyImage> JpegDecoders::decode(GstBuffer* jpeg) {
  std::packaged_task<GreyImage()> task(
      [buffer = std::shared_ptr<GstBuffer>(gst_buffer_ref(jpeg), gst_buffer_unref)] {
        GstMapInfo bytes;
        if (gst_buffer_map(buffer.get(), &bytes, GST_MAP_READ) == 0)
          throw UserError("the frame cannot be read");
        const std::shared_ptr<void> unmap(nullptr,
                                          [&](void*) { gst_buffer_unmap(buffer.get(), &bytes); });
        return decode_jpeg_luma({bytes.data, bytes.size});
      });
  std::future<GreyImage> picture = task.get_future();
  {
    const std::scoped_lock lock(mutex_);
    waiting_.push_back(std::move(task));
  }
  changed_.notify_one();
  return picture;
}

void JpegDecoders::work(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (changed_.wait(lock, stop, [this] { return !waiting_.empty(); }) &&
         !stop.stop_requested()) {
    std::packaged_task<GreyImage()> task = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    task();
    lock.lock();
  }
}

}  // namespace tensio
