#include "capture/video/decoded_stream.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include "capture/stills/orientation.h"
#include "capture/stills/still_codecs.h"
#include "capture/video/early_errors.h"

namespace tensio {
namespace {

// GStreamer's names for the EXIF orientations 1 to 8.
constexpr std::array<std::string_view, 8> kOrientations = {
    "rotate-0",        "flip-rotate-0", "rotate-180",     "flip-rotate-180",
    "flip-rotate-270", "rotate-90",     "flip-rotate-90", "rotate-270"};

// The converter passes every format of LumaPlane through untouched.
constexpr const char* kDecoding =
    " ! decodebin name=tensio_decoder videoconvert name=tensio_converter dither=none"
    " ! appsink name=tensio_sink sync=false enable-last-sample=false";

std::string_view type_of(const GstCaps* caps) {
  return gst_caps_get_size(caps) > 0 ? gst_structure_get_name(gst_caps_get_structure(caps, 0)) : "";
}

std::array<int, 2> picture_size_in(const GstStructure& stream) {
  std::array<int, 2> size_px{};
  gst_structure_get_int(&stream, "width", size_px.data());
  gst_structure_get_int(&stream, "height", &size_px[1]);
  return size_px;
}

// A container says how large its pictures are, and gives one at a time. A bare stream does neither.
bool is_framed_jpeg(const GstCaps* caps) {
  return type_of(caps) == "image/jpeg" &&
         picture_size_in(*gst_caps_get_structure(caps, 0))[1] > 0 &&
         gst_structure_has_field(gst_caps_get_structure(caps, 0), "framerate") != 0;
}

// Codecs that may store a frame as its difference from others, and lose some of that difference.
bool predicts_frames(std::string_view type) {
  constexpr std::array kTypes = {"video/x-h26",         "video/mpeg",          "video/x-wmv",
                                 "video/x-vp",          "video/x-av1",         "video/x-msmpeg",
                                 "video/x-divx",        "video/x-xvid",        "video/x-theora",
                                 "video/x-flash-video", "video/x-cinepak",     "video/x-indeo",
                                 "video/x-svq",         "video/x-msvideocodec"};
  return std::ranges::any_of(kTypes, [&](const char* start) { return type.starts_with(start); });
}

// The JPEG decoder's default transform is a fast one that is coarse on the best pictures.
void make_exact(GstElement* /*decoder*/, GstElement* added, gpointer /*data*/) {
  if (g_object_class_find_property(G_OBJECT_GET_CLASS(added), "idct-method") != nullptr)
    gst_util_set_object_arg(G_OBJECT(added), "idct-method", "islow");
}

void copy_frames_of(GstElement* source) {
  g_autoptr(GstPad) pad = gst_element_get_static_pad(source, "src");
  const auto copy = [](GstPad*, GstPadProbeInfo* info, gpointer) {
    g_autoptr(GstBuffer) lent = gst_pad_probe_info_get_buffer(info);
    info->data = gst_buffer_copy_deep(lent);
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, copy, nullptr, nullptr);
}

// aravissrc hands each frame's memory back to the camera while the frame is still on its way, so
// one that had to wait would be overwritten by a later one.
void copy_frames_of_aravis(const GValue* item, gpointer /*data*/) {
  auto* element = GST_ELEMENT(g_value_get_object(item));
  if (std::string_view(G_OBJECT_TYPE_NAME(element)) == "GstAravis") copy_frames_of(element);
}

std::optional<double> declared_rate(GstSample* sample) {
  gint frames = 0;
  gint seconds = 1;
  gst_structure_get_fraction(gst_caps_get_structure(gst_sample_get_caps(sample), 0), "framerate",
                             &frames, &seconds);
  return frames > 0 ? std::optional(static_cast<double>(frames) / seconds) : std::nullopt;
}

}  // namespace

DecodedStream::DecodedStream(StreamPlan plan)
    : plan_(std::move(plan)),
      queue_(plan_.jpeg_threads),
      live_(plan_.pace == StreamPlan::Pace::kLive),
      pipeline_(plan_.source + kDecoding) {
  if (plan_.prepare) plan_.prepare(pipeline_);
  GstIterator* elements = gst_bin_iterate_recurse(GST_BIN(pipeline_.get()));
  gst_iterator_foreach(elements, copy_frames_of_aravis, nullptr);
  gst_iterator_free(elements);
  if (plan_.copies_frames) copy_frames_of(pipeline_.element("tensio_source"));

  GstAppSink* sink = GST_APP_SINK(pipeline_.element("tensio_sink"));
  g_autoptr(GstCaps) caps = gst_caps_from_string(LumaPlane::caps().c_str());
  gst_app_sink_set_caps(sink, caps);
  GstAppSinkCallbacks callbacks{.eos = note_end, .new_sample = take_sample};
  gst_app_sink_set_callbacks(sink, &callbacks, this, nullptr);
  GstElement* decoder = pipeline_.element("tensio_decoder");
  pass_on_early_errors(decoder);
  if (plan_.pace == StreamPlan::Pace::kFile) shortcut_.watch(decoder);
  g_signal_connect(decoder, "autoplug-continue", G_CALLBACK(is_worth_decoding), this);
  g_signal_connect(decoder, "unknown-type", G_CALLBACK(note_unknown_type), this);
  g_signal_connect(decoder, "element-added", G_CALLBACK(make_exact), nullptr);
  g_signal_connect(decoder, "pad-added", G_CALLBACK(link_video), this);
  g_signal_connect(decoder, "no-more-pads", G_CALLBACK(note_all_streams_known), this);
  g_autoptr(GstPad) pad = gst_element_get_static_pad(GST_ELEMENT(sink), "sink");
  gst_pad_add_probe(pad,
                    static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM |
                                                 GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM),
                    watch_sink, this, nullptr);
  if (plan_.pace != StreamPlan::Pace::kFile) {
    g_autoptr(GstPad) entrance = gst_element_get_static_pad(decoder, "sink");
    gst_pad_add_probe(entrance, GST_PAD_PROBE_TYPE_BUFFER, drop_cut_jpeg, this, nullptr);
  }
  if (plan_.offsets_count_frames) {
    g_autoptr(GstPad) first = gst_element_get_static_pad(pipeline_.element("tensio_source"), "src");
    gst_pad_add_probe(first, GST_PAD_PROBE_TYPE_BUFFER, count_missed, this, nullptr);
  }
  start();
}

void DecodedStream::start() {
  if (plan_.start_ns) {
    constexpr GstClockTime kLongestPreroll = 5 * GST_SECOND;
    gst_element_set_state(pipeline_.get(), GST_STATE_PAUSED);
    gst_element_get_state(pipeline_.get(), nullptr, nullptr, kLongestPreroll);
    gst_element_seek_simple(pipeline_.get(), GST_FORMAT_TIME,
                            static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE),
                            static_cast<gint64>(*plan_.start_ns));
  }
  if (gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE)
    fail(pipeline_.take_error().value_or("it does not start"));
}

std::optional<Frame> DecodedStream::pull() {
  if (declined_) fail("");
  const bool closed = queue_.closed();
  if (auto queued = queue_.pop(error_ ? std::chrono::milliseconds(0) : kPollTime))
    return frame_of(*queued);
  if (error_) fail(*error_);
  error_ = pipeline_.take_error();
  if (error_) return std::nullopt;
  if (all_streams_known_ && !linked_) fail("");
  ended_ = closed;
  return std::nullopt;
}

std::optional<double> DecodedStream::duration_s() const {
  gint64 duration_ns = 0;
  gst_element_query_duration(pipeline_.get(), GST_FORMAT_TIME, &duration_ns);
  return duration_ns > 0 ? std::optional(static_cast<double>(duration_ns) / GST_SECOND)
                         : std::nullopt;
}

void DecodedStream::take_decoded(QueuedSample& queued, Frame& frame) {
  const GstStructure& stream = *gst_caps_get_structure(gst_sample_get_caps(queued.sample.get()), 0);
  const bool is_first = decoded_.view().origin == nullptr;
  try {
    decoded_ = queued.decoded.get();
  } catch (const UserError& error) {
    // Lossless and 12-bit frames are left to ffmpeg.
    declined_ = queued.index == 0 && !plan_.start_ns &&
                std::string_view(error.what()).find("Unsupported") != std::string_view::npos;
    if (declined_) fail("");
    frame.fault = "the decoder marks this frame as damaged";
    return;
  }
  ImageView image = decoded_.view();
  // JPEG frames that hold two fields are declined too.
  declined_ = is_first && 2 * image.bounds.height() <= picture_size_in(stream)[1] + 1;
  if (declined_) fail("");
  gint width = 1;
  gint height = 1;
  gst_structure_get_fraction(&stream, "pixel-aspect-ratio", &width, &height);
  image.pixel_aspect = width > 0 ? static_cast<double>(height) / width : 1;
  frame.image = oriented(image, orientation_);
}

Frame DecodedStream::frame_of(QueuedSample& queued) {
  GstSample* sample = queued.sample.get();
  GstBuffer* buffer = gst_sample_get_buffer(sample);
  if (frames_ == 0) {
    frames_per_s_ = declared_rate(sample);
    if (plan_.accepts && !jpegs_ && !LumaPlane::has_standard_layout(sample)) declined_ = true;
    if (declined_) fail("");
  }
  Frame frame{.index = queued.index, .lost_before = queued.index - frames_};
  frames_ = queued.index + 1;
  if (live_) frame.arrival_unix_s = queued.arrival_unix_s;
  const guint64 time_ns = gst_segment_to_stream_time(gst_sample_get_segment(sample),
                                                     GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
  if (GST_CLOCK_TIME_IS_VALID(time_ns)) {
    frame.place = time_ns;
    frame.time_s = static_cast<double>(time_ns) / GST_SECOND;
  }
  if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED)) {
    frame.fault = "the decoder marks this frame as damaged";
    return frame;
  }
  if (jpegs_) {
    take_decoded(queued, frame);
    return frame;
  }
  try {
    frame.image = oriented(luma_.map(sample), orientation_);
    frame.image.inter_frame = inter_frame_;
  } catch (const UserError& error) {
    fail(error.what());
  }
  return frame;
}

// The known causes say more than the error that they end in.
void DecodedStream::fail(const std::string& error) {
  const std::scoped_lock lock(mutex_);
  const std::string_view package = linked_ ? "" : package_for(unknown_type_);
  StreamFault fault(!package.empty() ? fmt::format("no decoder for {}; install the package {}",
                                                   unknown_type_, package)
                    : !linked_ && all_streams_known_ ? "it holds no video"
                                                     : error);
  fault.declined = declined_;
  fault.inter_frame = inter_frame_;
  fault.unknown_codec = error.find("no known streams") != std::string::npos ||
                        unknown_type_.find("unknown") != std::string::npos ||
                        unknown_type_.find("fourcc") != std::string::npos;
  fault.unrecognised = !linked_ && !all_streams_known_ && package.empty();
  throw StreamFault(fault);
}

GstFlowReturn DecodedStream::take_sample(GstAppSink* sink, gpointer self) {
  auto& stream = *static_cast<DecodedStream*>(self);
  g_autoptr(GstSample) sample = gst_app_sink_pull_sample(sink);
  if (sample == nullptr) return GST_FLOW_FLUSHING;
  if (!std::exchange(stream.streaming_, true) &&
      stream.plan_.pace == StreamPlan::Pace::kAskThePipeline) {
    g_autoptr(GstQuery) query = gst_query_new_latency();
    g_autoptr(GstPad) pad = gst_element_get_static_pad(GST_ELEMENT(sink), "sink");
    gboolean live = FALSE;
    if (gst_pad_peer_query(pad, query) != 0)
      gst_query_parse_latency(query, &live, nullptr, nullptr);
    stream.live_ = live != 0;
  }
  stream.enqueue(gst_sample_ref(sample));
  stream.shortcut_.note_delivered(sample);
  return GST_FLOW_OK;
}

void DecodedStream::enqueue(GstSample* sample) {
  QueuedSample queued;
  queued.sample.reset(sample);
  std::size_t frame_bytes = gst_buffer_get_size(gst_sample_get_buffer(sample));
  if (jpegs_) {
    queued.decoded = jpegs_->decode(gst_sample_get_buffer(sample));
    const auto [width, height] =
        picture_size_in(*gst_caps_get_structure(gst_sample_get_caps(sample), 0));
    frame_bytes = static_cast<std::size_t>(width) * height;
  }
  queue_.push(std::move(queued), frame_bytes, live_, missed_.exchange(0));
}

// Missed frames are counted at the source, because a decoder does not pass the numbers on.
GstPadProbeReturn DecodedStream::count_missed(GstPad* /*pad*/, GstPadProbeInfo* info,
                                              gpointer self) {
  auto& stream = *static_cast<DecodedStream*>(self);
  const guint64 number = GST_BUFFER_OFFSET(gst_pad_probe_info_get_buffer(info));
  const guint64 before = std::exchange(stream.last_number_, number);
  // v4l2src itself skips a number after frame 0.
  if (number != GST_BUFFER_OFFSET_NONE && before > 0 && number > before)
    stream.missed_ += number - before - 1;
  return GST_PAD_PROBE_OK;
}

// A USB camera sends one now and then, often as its first. The decoder would end the whole stream.
GstPadProbeReturn DecodedStream::drop_cut_jpeg(GstPad* pad, GstPadProbeInfo* info, gpointer self) {
  GstBuffer* buffer = gst_pad_probe_info_get_buffer(info);
  g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
  GstMapInfo bytes;
  // A buffer without a time is no frame, but some piece of a byte stream.
  if (caps == nullptr || type_of(caps) != "image/jpeg" || !GST_BUFFER_PTS_IS_VALID(buffer) ||
      gst_buffer_map(buffer, &bytes, GST_MAP_READ) == 0)
    return GST_PAD_PROBE_OK;
  const bool whole = has_whole_jpeg_header({bytes.data, bytes.size});
  gst_buffer_unmap(buffer, &bytes);
  if (whole) return GST_PAD_PROBE_OK;
  ++static_cast<DecodedStream*>(self)->missed_;
  return GST_PAD_PROBE_DROP;
}

void DecodedStream::note_end(GstAppSink* /*sink*/, gpointer self) {
  static_cast<DecodedStream*>(self)->queue_.close();
}

gboolean DecodedStream::is_worth_decoding(GstElement* /*decoder*/, GstPad* /*pad*/, GstCaps* caps,
                                          DecodedStream* self) {
  if (type_of(caps).empty() || type_of(caps).starts_with("audio/")) return FALSE;
  if (predicts_frames(type_of(caps))) self->inter_frame_ = true;
  if (self->plan_.accepts && !self->plan_.accepts(*gst_caps_get_structure(caps, 0)))
    self->declined_ = true;
  const bool is_for_own_decoders = self->plan_.jpeg_threads > 0 && is_framed_jpeg(caps);
  return static_cast<gboolean>(type_of(caps) != "video/x-raw" && !is_for_own_decoders &&
                               !self->declined_);
}

void DecodedStream::note_unknown_type(GstElement* /*decoder*/, GstPad* /*pad*/, GstCaps* caps,
                                      DecodedStream* self) {
  const std::scoped_lock lock(self->mutex_);
  if (!package_for(type_of(caps)).empty()) self->unknown_type_ = type_of(caps);
}

void DecodedStream::note_all_streams_known(GstElement* /*decoder*/, DecodedStream* self) {
  self->all_streams_known_ = true;
}

void DecodedStream::link_video(GstElement* /*decoder*/, GstPad* pad, DecodedStream* self) {
  if (self->declined_ || self->linked_) return;
  GstElement* next = self->pipeline_.element("tensio_converter");
  g_autoptr(GstCaps) caps = gst_pad_query_caps(pad, nullptr);
  if (is_framed_jpeg(caps)) {
    GstElement* sink = self->pipeline_.element("tensio_sink");
    gst_element_unlink(std::exchange(next, sink), sink);
    gst_app_sink_set_caps(GST_APP_SINK(sink), nullptr);
    self->jpegs_.emplace(self->plan_.jpeg_threads);
  }
  g_autoptr(GstPad) entrance = gst_element_get_static_pad(next, "sink");
  if (gst_pad_link(pad, entrance) == GST_PAD_LINK_OK) self->linked_ = true;
}

GstPadProbeReturn DecodedStream::watch_sink(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer self) {
  if ((info->type & GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM) != 0) {
    GstQuery* query = gst_pad_probe_info_get_query(info);
    if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION) return GST_PAD_PROBE_OK;
    // Without this metadata, a decoder copies every frame to take the padding out of its rows.
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
    return GST_PAD_PROBE_HANDLED;
  }
  GstEvent* event = gst_pad_probe_info_get_event(info);
  if (GST_EVENT_TYPE(event) != GST_EVENT_TAG) return GST_PAD_PROBE_OK;
  GstTagList* tags = nullptr;
  gst_event_parse_tag(event, &tags);
  const gchar* orientation = nullptr;
  if (gst_tag_list_peek_string_index(tags, GST_TAG_IMAGE_ORIENTATION, 0, &orientation) != 0) {
    static_cast<DecodedStream*>(self)->orientation_ =
        1 + static_cast<int>(std::ranges::find(kOrientations, orientation) - kOrientations.begin());
  }
  return GST_PAD_PROBE_OK;
}

}  // namespace tensio
