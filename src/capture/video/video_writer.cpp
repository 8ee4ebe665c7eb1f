#include "capture/video/video_writer.h"

#include <cmath>

#include <fmt/format.h>
#include <gst/app/gstappsrc.h>
#include <gst/video/video.h>

#include "common/errors.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr guint64 kMostQueuedFrames = 4;
constexpr double kLongestFlushS = 120;

std::string description_of(const std::filesystem::path& path, int bytes_per_level) {
  const std::string ending = lower_case(path.extension().string());
  if (ending != ".mkv" && ending != ".mp4")
    throw UserError("a video's name has to end in .mkv or .mp4").in_file(path.string());
  // Matroska counts in milliseconds unless told otherwise, which is too coarse for a fast camera.
  return fmt::format(
      "appsrc name=source format=time ! {}{} ! filesink name=sink",
      ending == ".mkv" && bytes_per_level > 1 ? "avenc_ffv1 ! " : "",
      ending == ".mkv" ? "matroskamux timecodescale=1000"
                       : "videoconvert dither=none ! video/x-raw,format=I420 ! x264enc pass=quant "
                         "quantizer=14 speed-preset=veryfast ! mp4mux");
}

}  // namespace

VideoWriter::VideoWriter(const std::filesystem::path& path, double nominal_frames_per_s,
                         int bytes_per_level)
    : name_(path.string()),
      frames_per_s_(nominal_frames_per_s),
      pipeline_(description_of(path, bytes_per_level)) {
  g_object_set(pipeline_.element("sink"), "location", path.c_str(), nullptr);
  gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING);
  check();
}

void VideoWriter::check(double wait_s) {
  if (const auto error = pipeline_.take_error(wait_s)) throw UserError("{}", *error).in_file(name_);
}

void VideoWriter::write(const ImageView& image, double time_s) {
  GstAppSrc* source = GST_APP_SRC(pipeline_.element("source"));
  const Region& bounds = image.bounds;
  GstVideoInfo info;
  gst_video_info_set_format(
      &info, image.bytes_per_level == 1 ? GST_VIDEO_FORMAT_GRAY8 : GST_VIDEO_FORMAT_GRAY16_LE,
      bounds.width(), bounds.height());
  if (!started_) {
    gst_util_double_to_fraction(frames_per_s_, &info.fps_n, &info.fps_d);
    gst_util_double_to_fraction(1 / image.pixel_aspect, &info.par_n, &info.par_d);
    g_autoptr(GstCaps) caps = gst_video_info_to_caps(&info);
    gst_app_src_set_caps(source, caps);
    started_ = true;
  }

  // A blocking appsrc would wait for ever once the disk is full.
  check();
  while (gst_app_src_get_current_level_buffers(source) >= kMostQueuedFrames) check(1e-3);

  auto* bytes = static_cast<std::uint8_t*>(g_malloc0(info.size));
  image.copy_to(bytes, info.stride[0]);
  GstBuffer* buffer = gst_buffer_new_wrapped(bytes, info.size);
  GST_BUFFER_PTS(buffer) = std::llround(time_s * GST_SECOND);
  if (frames_per_s_ > 0) GST_BUFFER_DURATION(buffer) = std::llround(GST_SECOND / frames_per_s_);
  gst_app_src_push_buffer(source, buffer);
}

void VideoWriter::finish() {
  gst_app_src_end_of_stream(GST_APP_SRC(pipeline_.element("source")));
  check(kLongestFlushS);
}

}  // namespace tensio
