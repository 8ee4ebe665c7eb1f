// decodebin puts a queue, with a thread of its own, behind every demuxer. Waking that thread for a
// frame that needs no decoding costs a tenth of measuring it, so such frames go round the queue.
#pragma once

#include <functional>
#include <memory>
#include <mutex>

#include <gst/gst.h>

namespace tensio {

// The shortcut has to outlive the pipeline's threads.
class QueueShortcut {
 public:
  // `deliver` takes over a sample. It is called on the demuxer's thread, and only while no frame is
  // on the long way, so the order is kept.
  explicit QueueShortcut(std::function<void(GstSample*)> deliver) : deliver_(std::move(deliver)) {}

  void watch(GstElement* decodebin);

  // Each sample that came the long way is shown here, once it has been delivered.
  void note_delivered(GstSample* sample);

 private:
  static GstPadProbeReturn at_entrance(GstPad* pad, GstPadProbeInfo* info, gpointer self);
  GstSample* sample_for(GstBuffer* buffer);

  std::function<void(GstSample*)> deliver_;
  std::mutex mutex_;
  GstPad* entrance_ = nullptr;                     // of the one stream that may take the shortcut
  GstClockTime entered_ns_ = GST_CLOCK_TIME_NONE;  // the last frame on the long way
  GstClockTime latest_ns_ = GST_CLOCK_TIME_NONE;
  bool given_up_ = false;
  // The caps and segment of the frames, while the long way is empty.
  std::unique_ptr<GstSample, void (*)(GstSample*)> pattern_{nullptr, gst_sample_unref};
};

}  // namespace tensio
