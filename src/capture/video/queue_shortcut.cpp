#include "capture/video/queue_shortcut.h"

#include <string_view>

namespace tensio {

void QueueShortcut::watch(GstElement* decodebin) {
  const auto element_added = +[](GstElement*, GstElement* added, gpointer self) {
    const auto pad_added = +[](GstElement*, GstPad* pad, gpointer shortcut) {
      if (!GST_PAD_IS_SINK(pad)) return;
      gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, at_entrance, shortcut, nullptr);
    };
    if (std::string_view(G_OBJECT_TYPE_NAME(added)) == "GstMultiQueue")
      g_signal_connect(added, "pad-added", G_CALLBACK(pad_added), self);
  };
  g_signal_connect(decodebin, "element-added", G_CALLBACK(element_added), this);
}

void QueueShortcut::note_delivered(GstSample* sample) {
  const std::scoped_lock lock(mutex_);
  if (given_up_ || !GST_CLOCK_TIME_IS_VALID(entered_ns_) ||
      GST_BUFFER_PTS(gst_sample_get_buffer(sample)) != entered_ns_)
    return;
  // If the formats at the two ends differ, the frames are converted on their way.
  g_autoptr(GstCaps) caps = gst_pad_get_current_caps(entrance_);
  given_up_ = caps == nullptr || gst_caps_is_equal(caps, gst_sample_get_caps(sample)) == 0;
  if (!given_up_)
    pattern_.reset(gst_sample_new(nullptr, caps, gst_sample_get_segment(sample), nullptr));
}

GstSample* QueueShortcut::sample_for(GstBuffer* buffer) {
  const GstClockTime time_ns = GST_BUFFER_PTS(buffer);
  // Frames are known by their times.
  given_up_ |= !GST_CLOCK_TIME_IS_VALID(time_ns) ||
               (GST_CLOCK_TIME_IS_VALID(latest_ns_) && time_ns <= latest_ns_);
  latest_ns_ = time_ns;
  const GstSegment* segment = pattern_ ? gst_sample_get_segment(pattern_.get()) : nullptr;
  if (segment != nullptr && !given_up_ && time_ns < segment->stop)
    return gst_sample_new(buffer, gst_sample_get_caps(pattern_.get()), segment, nullptr);
  pattern_.reset();
  entered_ns_ = time_ns;
  return nullptr;
}

GstPadProbeReturn QueueShortcut::at_entrance(GstPad* pad, GstPadProbeInfo* info, gpointer self) {
  auto& shortcut = *static_cast<QueueShortcut*>(self);
  std::unique_lock lock(shortcut.mutex_);
  const GstEvent* event = (info->type & GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM) != 0
                              ? gst_pad_probe_info_get_event(info)
                              : nullptr;
  if (event != nullptr && GST_EVENT_TYPE(event) == GST_EVENT_CAPS && pad != shortcut.entrance_) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(gst_pad_probe_info_get_event(info), &caps);
    const std::string_view type = gst_structure_get_name(gst_caps_get_structure(caps, 0));
    if (!type.starts_with("video/") && !type.starts_with("image/")) return GST_PAD_PROBE_OK;
    // If there are two streams of pictures, the shortcut cannot know which one is measured.
    shortcut.given_up_ |= shortcut.entrance_ != nullptr || type != "video/x-raw";
    shortcut.entrance_ = pad;
  }
  if (pad != shortcut.entrance_) return GST_PAD_PROBE_OK;
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) == 0) {
    // An event may change what the frames after it mean.
    shortcut.pattern_.reset();
    shortcut.entered_ns_ = GST_CLOCK_TIME_NONE;
    return GST_PAD_PROBE_OK;
  }
  GstSample* sample = shortcut.sample_for(gst_pad_probe_info_get_buffer(info));
  lock.unlock();
  if (sample == nullptr) return GST_PAD_PROBE_OK;
  shortcut.deliver_(sample);
  return GST_PAD_PROBE_DROP;
}

}  // namespace tensio
