#include "capture/video/gstreamer.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <gst/gst.h>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

struct Provider {
  std::string_view package;
  std::string_view names;
};

constexpr std::array<Provider, 6> kProviders = {{
    {"gstreamer1.0-plugins-base",
     " appsink appsrc decodebin videoconvert videotestsrc rawvideoparse video/x-theora "},
    {"gstreamer1.0-plugins-good",
     " v4l2src rtspsrc matroskamux matroskademux avidemux qtdemux mp4mux jpegdec image/jpeg "
     "image/png video/x-vp8 "
     "video/x-vp9 video/x-matroska video/webm video/x-msvideo video/quicktime "},
    {"gstreamer1.0-plugins-bad",
     " h264parse h265parse bayer2rgb video/x-av1 video/mpegts video/x-bayer "},
    {"gstreamer1.0-plugins-ugly", " x264enc video/x-ms-asf "},
    {"libaravis-0.8-0", " aravissrc "},
    {"gstreamer1.0-libcamera", " libcamerasrc "},
}};

void stop_and_release(GstElement* pipeline) {
  gst_element_set_state(pipeline, GST_STATE_NULL);
  gst_object_unref(pipeline);
}

// GStreamer's own text is general; the last line of its debugging detail often names the cause.
std::string error_text(GstMessage* message) {
  g_autoptr(GError) error = nullptr;
  g_autofree gchar* detail = nullptr;
  gst_message_parse_error(message, &error, &detail);
  std::string text(trimmed(error->message));
  if (text.ends_with('.')) text.pop_back();
  const std::string_view whole = detail != nullptr ? trimmed(detail) : "";
  const std::size_t last_line = whole.rfind('\n');
  if (last_line != std::string_view::npos)
    text += fmt::format(" ({})", whole.substr(last_line + 1));
  std::ranges::replace(text, '\n', ' ');
  return text;
}

}  // namespace

void start_gstreamer() { gst_init(nullptr, nullptr); }

bool has_element(const std::string& name) {
  start_gstreamer();
  g_autoptr(GstElementFactory) factory = gst_element_factory_find(name.c_str());
  return factory != nullptr;
}

std::string_view package_for(std::string_view element_or_media_type) {
  const std::string word = fmt::format(" {} ", element_or_media_type);
  for (const Provider& provider : kProviders) {
    if (provider.names.find(word) != std::string_view::npos) return provider.package;
  }
  const bool from_ffmpeg =
      element_or_media_type.starts_with("video/") || element_or_media_type.starts_with("av");
  return from_ffmpeg ? "gstreamer1.0-libav" : "";
}

MediaPipeline::MediaPipeline(const std::string& description)
    : pipeline_(nullptr, stop_and_release) {
  start_gstreamer();
  g_autoptr(GstParseContext) context = gst_parse_context_new();
  g_autoptr(GError) error = nullptr;
  GstElement* made =
      gst_parse_launch_full(description.c_str(), context, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (made != nullptr) pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(made)));
  if (error == nullptr) return;
  g_auto(GStrv) missing = gst_parse_context_get_missing_elements(context);
  if (missing == nullptr || has_element(missing[0]))
    throw UserError("the pipeline is not valid: {}", error->message);
  const std::string_view package = package_for(missing[0]);
  throw UserError("GStreamer has no element '{}'{}{}", missing[0],
                  package.empty() ? "" : "; install the package ", package);
}

GstElement* MediaPipeline::element(const char* name) const {
  GstElement* found = gst_bin_get_by_name(GST_BIN(pipeline_.get()), name);
  gst_object_unref(found);
  return found;
}

std::optional<std::string> MediaPipeline::take_error(double wait_s) {
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline_.get());
  const auto wanted =
      static_cast<GstMessageType>(GST_MESSAGE_ERROR | (wait_s > 0 ? GST_MESSAGE_EOS : 0));
  g_autoptr(GstMessage) message =
      gst_bus_timed_pop_filtered(bus, static_cast<GstClockTime>(wait_s * GST_SECOND), wanted);
  if (message == nullptr || GST_MESSAGE_TYPE(message) != GST_MESSAGE_ERROR) return std::nullopt;
  return error_text(message);
}

}  // namespace tensio
