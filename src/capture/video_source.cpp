#include "capture/video_source.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>
#include <utility>

#include <fmt/core.h>
#include <gst/app/gstappsink.h>

#include "capture/aligned_reads.h"
#include "capture/container_length.h"
#include "capture/ffmpeg_reader.h"
#include "capture/gstreamer.h"
#include "capture/luma_plane.h"
#include "capture/orientation.h"
#include "capture/sample_queue.h"
#include "common/errors.h"
#include "common/stop_signal.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr std::chrono::milliseconds kPollTime{50};

// GStreamer's names for the EXIF orientations 1 to 8.
constexpr std::array<std::string_view, 8> kOrientations = {
    "rotate-0",        "flip-rotate-0", "rotate-180",     "flip-rotate-180",
    "flip-rotate-270", "rotate-90",     "flip-rotate-90", "rotate-270"};

// Thrown before the first frame of a file that is for FfmpegReader.
struct UnusualPixels {};

// Their decoders give out only formats that GStreamer has.
bool is_ordinary_stream(const GstStructure& stream) {
  const std::string_view type = gst_structure_get_name(&stream);
  guint depth = 8;
  gst_structure_get_uint(&stream, "bit-depth-luma", &depth);
  if (type == "video/x-h264" || type == "video/x-h265") return depth == 8;
  return gst_structure_has_field(&stream, "width") == 0 || type == "image/jpeg" ||
         type == "video/mpeg";
}

std::string source_description(const Input& input) {
  if (input.kind == Input::Kind::kVideoFile) return "filesrc name=tensio_source";
  if (input.kind == Input::Kind::kCamera) return "v4l2src name=tensio_source";
  // Pipelines written for OpenCV end in their own appsink.
  const std::size_t last = input.name.rfind('!');
  const bool has_sink =
      last != std::string::npos && trimmed(input.name.substr(last + 1)).starts_with("appsink");
  return has_sink ? input.name.substr(0, last) : input.name;
}

// The converter passes every format of LumaPlane through untouched.
std::string description_of(const Input& input, bool piped) {
  return (piped ? "fdsrc name=tensio_source blocksize=65536" : source_description(input)) +
         " ! decodebin name=tensio_decoder videoconvert name=tensio_converter dither=none"
         " ! appsink name=tensio_sink sync=false enable-last-sample=false";
}

class VideoSource : public FrameSource {
 public:
  VideoSource(const Input& input, const SourceOptions& options, bool through_ffmpeg)
      : name_(valid_utf8(input.name)),
        path_(input.kind == Input::Kind::kVideoFile && !through_ffmpeg &&
                      std::filesystem::is_regular_file(input.name)
                  ? input.name
                  : ""),
        frames_per_s_(options.frames_per_s),
        is_file_(input.kind == Input::Kind::kVideoFile),
        is_camera_(input.kind == Input::Kind::kCamera),
        truncated_(is_file_ && is_truncated_video(input.name)),
        ffmpeg_(through_ffmpeg ? std::make_unique<FfmpegReader>(input.name) : nullptr),
        pipeline_(description_of(input, through_ffmpeg)),
        sink_(GST_APP_SINK(pipeline_.element("tensio_sink"))) {
    if (ffmpeg_) {
      g_object_set(pipeline_.element("tensio_source"), "fd", ffmpeg_->descriptor(), nullptr);
    } else if (input.kind != Input::Kind::kPipeline) {
      g_object_set(pipeline_.element("tensio_source"), is_file_ ? "location" : "device",
                   input.name.c_str(), nullptr);
    }
    if (!path_.empty()) align_large_reads(pipeline_.element("tensio_source"), path_);
    g_autoptr(GstCaps) caps = gst_caps_from_string(LumaPlane::caps().c_str());
    gst_app_sink_set_caps(sink_, caps);
    GstAppSinkCallbacks callbacks{.eos = note_end, .new_sample = take_sample};
    gst_app_sink_set_callbacks(sink_, &callbacks, this, nullptr);
    GstElement* decoder = pipeline_.element("tensio_decoder");
    g_signal_connect(decoder, "autoplug-continue", G_CALLBACK(is_worth_decoding), this);
    g_signal_connect(decoder, "unknown-type", G_CALLBACK(note_unknown_type), this);
    g_signal_connect(decoder, "element-added", G_CALLBACK(make_exact), this);
    g_signal_connect(decoder, "pad-added", G_CALLBACK(link_video), this);
    g_signal_connect(decoder, "no-more-pads", G_CALLBACK(note_all_streams_known), this);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(GST_ELEMENT(sink_), "sink");
    gst_pad_add_probe(pad,
                      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM |
                                                   GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM),
                      watch_sink, this, nullptr);

    const GstStateChangeReturn started = gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING);
    if (started == GST_STATE_CHANGE_FAILURE)
      fail(pipeline_.take_error().value_or("it does not start"));
  }

  ~VideoSource() override { queue_.close(); }

  std::optional<Frame> next() override {
    while (!stop_requested()) {
      if (unusual_) throw UnusualPixels();
      const bool ended = queue_.closed();
      if (const auto queued = queue_.pop(error_ ? std::chrono::milliseconds(0) : kPollTime))
        return frame_of(*queued);
      // Frames that were decoded before an error are measured before it is reported.
      if (error_) fail(*error_);
      error_ = pipeline_.take_error();
      if (error_) continue;
      if (all_streams_known_ && !linked_) fail("it holds no video");
      if (!ended) continue;
      if (truncated_ || frames_ == 0) fail("it holds no frame");
      if (ffmpeg_ && !ffmpeg_->succeeded())
        fail("the file is damaged, and was read up to the damage");
      break;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<double> progress() const override {
    gint64 duration = 0;
    if (!last_time_ns_ ||
        gst_element_query_duration(pipeline_.get(), GST_FORMAT_TIME, &duration) == 0 ||
        duration <= 0) {
      return std::nullopt;
    }
    return std::min(static_cast<double>(*last_time_ns_) / static_cast<double>(duration), 1.0);
  }

  [[nodiscard]] bool is_live() const override { return live_; }

 private:
  Frame frame_of(const QueuedSample& queued) {
    GstSample* sample = queued.sample.get();
    GstBuffer* buffer = gst_sample_get_buffer(sample);
    if (frames_ == 0 && !path_.empty() && !LumaPlane::has_standard_layout(sample))
      throw UnusualPixels();
    Frame frame{.index = queued.index, .lost_before = queued.index - frames_, .source = name_};
    frames_ = queued.index + 1;
    if (live_) frame.arrival_unix_s = queued.arrival_unix_s;
    const guint64 time_ns = gst_segment_to_stream_time(gst_sample_get_segment(sample),
                                                       GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
    if (GST_CLOCK_TIME_IS_VALID(time_ns)) {
      last_time_ns_ = time_ns;
      frame.time_s =
          static_cast<double>(time_ns) / (GST_SECOND * (ffmpeg_ ? FfmpegReader::kTimeStretch : 1));
    }
    if (frames_per_s_) frame.time_s = static_cast<double>(frame.index) / *frames_per_s_;
    if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED)) {
      frame.fault = "the decoder marks this frame as damaged";
      return frame;
    }
    try {
      frame.image = oriented(luma_.map(sample), orientation_);
    } catch (const UserError& error) {
      fail(error.what());
    }
    return frame;
  }

  // The known causes say more than the error that they end in.
  [[noreturn]] void fail(const std::string& error) {
    const std::scoped_lock lock(mutex_);
    const std::string_view package = package_for(unknown_type_);
    const bool unnamed_codec = error.find("no known streams") != std::string::npos ||
                               unknown_type_.find("unknown") != std::string::npos ||
                               unknown_type_.find("fourcc") != std::string::npos;
    if (unusual_ || (unnamed_codec && !path_.empty() && !truncated_)) throw UnusualPixels();
    if (!linked_ && !package.empty()) {
      throw UserError(fmt::format("{}: no decoder for {}; install the package {}", name_,
                                  unknown_type_, package));
    }
    if (truncated_)
      throw UserError(
          fmt::format("{}: the file is truncated; {} frames could be read", name_, frames_));
    if (is_file_ && !linked_ && !all_streams_known_) {
      throw UserError(fmt::format("{}: not a picture or video that can be read: {}", name_, error));
    }
    throw UserError(
        fmt::format("{}: {}", name_, !linked_ && all_streams_known_ ? "it holds no video" : error));
  }

  // These run on GStreamer's threads.

  static GstFlowReturn take_sample(GstAppSink* sink, gpointer pointer) {
    auto& self = *static_cast<VideoSource*>(pointer);
    GstSample* sample = gst_app_sink_pull_sample(sink);
    if (sample == nullptr) return GST_FLOW_FLUSHING;
    if (!std::exchange(self.streaming_, true) && !self.is_file_) {
      g_autoptr(GstQuery) query = gst_query_new_latency();
      g_autoptr(GstPad) pad = gst_element_get_static_pad(GST_ELEMENT(sink), "sink");
      gboolean live = FALSE;
      if (gst_pad_peer_query(pad, query) != 0)
        gst_query_parse_latency(query, &live, nullptr, nullptr);
      self.live_ = live != 0 || self.is_camera_;
    }
    // V4L2 numbers the frames that the sensor took, so a gap is a loss in the driver.
    const guint64 number =
        self.is_camera_ ? GST_BUFFER_OFFSET(gst_sample_get_buffer(sample)) : GST_BUFFER_OFFSET_NONE;
    const guint64 before = std::exchange(self.last_number_, number);
    self.queue_.push(sample, self.live_,
                     number != GST_BUFFER_OFFSET_NONE && number > before ? number - before - 1 : 0);
    return GST_FLOW_OK;
  }

  static void note_end(GstAppSink* /*sink*/, gpointer self) {
    static_cast<VideoSource*>(self)->queue_.close();
  }

  static std::string_view type_of(const GstCaps* caps) {
    return gst_caps_get_size(caps) > 0 ? gst_structure_get_name(gst_caps_get_structure(caps, 0))
                                       : "";
  }

  static gboolean is_worth_decoding(GstElement* /*decoder*/, GstPad* /*pad*/, GstCaps* caps,
                                    VideoSource* self) {
    if (type_of(caps).empty() || type_of(caps).starts_with("audio/")) return FALSE;
    const GstStructure& stream = *gst_caps_get_structure(caps, 0);
    const bool raw = type_of(caps) == "video/x-raw";
    if (!self->path_.empty() &&
        (raw ? g_strcmp0(gst_structure_get_string(&stream, "format"), "RGB8P") == 0
             : !is_ordinary_stream(stream) && !has_ordinary_pixels(self->path_))) {
      self->unusual_ = true;
    }
    return static_cast<gboolean>(!raw && !self->unusual_);
  }

  static void note_unknown_type(GstElement* /*decoder*/, GstPad* /*pad*/, GstCaps* caps,
                                VideoSource* self) {
    const std::scoped_lock lock(self->mutex_);
    if (!package_for(type_of(caps)).empty()) self->unknown_type_ = type_of(caps);
  }

  // The JPEG decoder's default transform is a fast one that is coarse on the best pictures.
  static void make_exact(GstElement* /*decoder*/, GstElement* added, VideoSource* /*self*/) {
    if (g_object_class_find_property(G_OBJECT_GET_CLASS(added), "idct-method") != nullptr) {
      gst_util_set_object_arg(G_OBJECT(added), "idct-method", "islow");
    }
  }

  static void note_all_streams_known(GstElement* /*decoder*/, VideoSource* self) {
    self->all_streams_known_ = true;
  }

  static void link_video(GstElement* /*decoder*/, GstPad* pad, VideoSource* self) {
    g_autoptr(GstPad) converter =
        gst_element_get_static_pad(self->pipeline_.element("tensio_converter"), "sink");
    if (!self->unusual_ && gst_pad_link(pad, converter) == GST_PAD_LINK_OK) self->linked_ = true;
  }

  static GstPadProbeReturn watch_sink(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer self) {
    if ((info->type & GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM) != 0) {
      GstQuery* query = gst_pad_probe_info_get_query(info);
      if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION) return GST_PAD_PROBE_OK;
      // Without this, a decoder copies every frame to take the padding out of its rows.
      gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
      return GST_PAD_PROBE_HANDLED;
    }
    GstEvent* event = gst_pad_probe_info_get_event(info);
    if (GST_EVENT_TYPE(event) != GST_EVENT_TAG) return GST_PAD_PROBE_OK;
    GstTagList* tags = nullptr;
    gst_event_parse_tag(event, &tags);
    const gchar* orientation = nullptr;
    if (gst_tag_list_peek_string_index(tags, GST_TAG_IMAGE_ORIENTATION, 0, &orientation) != 0) {
      static_cast<VideoSource*>(self)->orientation_ =
          1 +
          static_cast<int>(std::ranges::find(kOrientations, orientation) - kOrientations.begin());
    }
    return GST_PAD_PROBE_OK;
  }

  std::string name_;
  std::string path_;  // of a file that could be read again through ffmpeg
  std::optional<double> frames_per_s_;
  bool is_file_;
  bool is_camera_;
  bool truncated_;
  std::uint64_t frames_ = 0;
  std::optional<guint64> last_time_ns_;
  std::optional<std::string> error_;

  bool streaming_ = false;  // these two belong to the streaming thread
  guint64 last_number_ = GST_BUFFER_OFFSET_NONE;

  SampleQueue queue_;
  std::atomic<bool> live_ = false;
  std::mutex mutex_;
  std::string unknown_type_;
  std::atomic<bool> unusual_ = false;
  std::atomic<bool> linked_ = false;
  std::atomic<bool> all_streams_known_ = false;
  std::atomic<int> orientation_ = 1;

  std::unique_ptr<FfmpegReader> ffmpeg_;

  // Last, so that its threads stop before anything that they use goes.
  Pipeline pipeline_;
  GstAppSink* sink_;
  LumaPlane luma_;
};

// Starts again through ffmpeg if GStreamer cannot carry the file's pixels.
class ReopeningSource : public FrameSource {
 public:
  ReopeningSource(Input input, const SourceOptions& options)
      : input_(std::move(input)), options_(options) {
    try {
      source_ = std::make_unique<VideoSource>(input_, options_, false);
    } catch (const UnusualPixels&) {
      source_ = std::make_unique<VideoSource>(input_, options_, true);
    }
  }

  std::optional<Frame> next() override {
    try {
      return source_->next();
    } catch (const UnusualPixels&) {
      source_ = std::make_unique<VideoSource>(input_, options_, true);
      return source_->next();
    }
  }
  [[nodiscard]] std::optional<double> progress() const override { return source_->progress(); }
  [[nodiscard]] bool is_live() const override { return source_->is_live(); }

 private:
  Input input_;
  SourceOptions options_;
  std::unique_ptr<VideoSource> source_;
};

}  // namespace

std::unique_ptr<FrameSource> open_video(const Input& input, const SourceOptions& options) {
  return std::make_unique<ReopeningSource>(input, options);
}

}  // namespace tensio
