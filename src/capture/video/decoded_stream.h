// One GStreamer pipeline from a source through whatever decoder it needs, run on GStreamer's own
// threads. What to do about its faults is up to the file or camera that it is for.
#pragma once

#include <atomic>
#include <functional>
#include <mutex>

#include <gst/app/gstappsink.h>

#include "capture/video/frame_stream.h"
#include "capture/video/gstreamer.h"
#include "capture/video/jpeg_decoders.h"
#include "capture/video/luma_plane.h"
#include "capture/video/queue_shortcut.h"
#include "capture/video/sample_queue.h"
#include "common/errors.h"

namespace tensio {

struct StreamPlan {
  enum class Pace { kFile, kLive, kAskThePipeline };

  std::string source;  // the start of the pipeline
  Pace pace = Pace::kFile;

  // Sets properties, so that names never go through the pipeline's syntax.
  std::function<void(const MediaPipeline&)> prepare;

  // If given, a stream that it does not accept is declined, and so are rows with unusual padding.
  // It is called on GStreamer's threads.
  std::function<bool(const GstStructure&)> accepts;

  bool offsets_count_frames = false;  // those of the element named tensio_source
  std::optional<std::uint64_t> start_ns;
  int jpeg_threads = 0;        // above 0, MJPEG is decoded on so many threads of its own
  bool copies_frames = false;  // of tensio_source, which has only a few buffers to lend
};

// A stream's error. Its text says what went wrong, without the source's name.
struct StreamFault : UserError {
  using UserError::UserError;
  bool declined = false;
  bool inter_frame = false;
  bool unknown_codec = false;
  bool unrecognised = false;  // no stream was found at all, and no missing package explains that
};

// A decoded stream throws StreamFault.
class DecodedStream : public FrameStream {
 public:
  explicit DecodedStream(StreamPlan plan);
  DecodedStream(const DecodedStream&) = delete;
  DecodedStream& operator=(const DecodedStream&) = delete;
  ~DecodedStream() override { queue_.close(); }

  // A frame's `place` is its timestamp in nanoseconds.
  std::optional<Frame> pull() override;

  [[nodiscard]] bool ended() const override { return ended_; }
  [[nodiscard]] bool is_live() const override { return live_; }
  [[nodiscard]] std::optional<double> duration_s() const override;
  [[nodiscard]] std::optional<double> frames_per_s() const override { return frames_per_s_; }

 private:
  void start();
  Frame frame_of(QueuedSample& queued);
  void take_decoded(QueuedSample& queued, Frame& frame);
  [[noreturn]] void fail(const std::string& error);

  // These methods run on GStreamer's threads.
  void enqueue(GstSample* sample);
  static GstFlowReturn take_sample(GstAppSink* sink, gpointer self);
  static GstPadProbeReturn count_missed(GstPad*, GstPadProbeInfo* info, gpointer self);
  static GstPadProbeReturn drop_cut_jpeg(GstPad* pad, GstPadProbeInfo* info, gpointer self);
  static void note_end(GstAppSink* sink, gpointer self);
  static gboolean is_worth_decoding(GstElement*, GstPad*, GstCaps* caps, DecodedStream* self);
  static void note_unknown_type(GstElement*, GstPad*, GstCaps* caps, DecodedStream* self);
  static void note_all_streams_known(GstElement*, DecodedStream* self);
  static void link_video(GstElement*, GstPad* pad, DecodedStream* self);
  static GstPadProbeReturn watch_sink(GstPad*, GstPadProbeInfo* info, gpointer self);

  StreamPlan plan_;
  std::uint64_t frames_ = 0;
  std::optional<double> frames_per_s_;
  std::optional<std::string> error_;
  bool ended_ = false;

  bool streaming_ = false;  // these two belong to the streaming thread
  guint64 last_number_ = GST_BUFFER_OFFSET_NONE;

  SampleQueue queue_;
  QueueShortcut shortcut_{[this](GstSample* sample) { enqueue(sample); }};
  std::optional<JpegDecoders> jpegs_;  // from before the first sample on
  GreyImage decoded_;
  std::atomic<std::uint64_t> missed_ = 0;
  std::atomic<bool> live_;
  std::mutex mutex_;
  std::string unknown_type_;
  std::atomic<bool> declined_ = false;
  std::atomic<bool> inter_frame_ = false;
  std::atomic<bool> linked_ = false;
  std::atomic<bool> all_streams_known_ = false;
  std::atomic<int> orientation_ = 1;

  // Last, so that its threads stop before anything that they use goes.
  MediaPipeline pipeline_;
  LumaPlane luma_;
};

}  // namespace tensio
