#include "capture/video/video_file.h"

#include <fcntl.h>

#include <cstring>
#include <fstream>
#include <utility>

#include <fmt/format.h>

#include "capture/video/aligned_reads.h"
#include "capture/video/container_length.h"
#include "capture/video/decoded_stream.h"
#include "capture/video/ffmpeg_reader.h"
#include "common/descriptor.h"
#include "common/stop_signal.h"
#include "common/text.h"

namespace tensio {
namespace {

// Their decoders give out only formats that GStreamer has.
bool is_ordinary_stream(const GstStructure& stream) {
  const std::string_view type = gst_structure_get_name(&stream);
  guint depth = 8;
  gst_structure_get_uint(&stream, "bit-depth-luma", &depth);
  if (type == "video/x-h264" || type == "video/x-h265") return depth == 8;
  return gst_structure_has_field(&stream, "width") == 0 || type == "image/jpeg" ||
         type == "video/mpeg";
}

// A file's decoder that gives nothing for this long has hung. A pipe may be silent for any time.
constexpr double kMostDecodingS = 30;
constexpr double kQuietPipeS = 5;
// One thread measures, and more than these would only wait for it.
constexpr int kMostJpegThreads = 16;

// GStreamer never ends a GIF of one frame, and ignores the times of a longer one.
bool is_gif(const std::string& path) {
  std::string start(4, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == "GIF8";
}

class VideoFile : public FrameSource {
 public:
  VideoFile(const std::string& path, const SourceOptions& options)
      : path_(path),
        name_(valid_utf8(path)),
        frames_per_s_(options.frames_per_s),
        threads_(std::clamp(options.threads, 1, kMostJpegThreads)),
        rereadable_(std::filesystem::is_regular_file(path)),
        truncated_(is_truncated_video(path)),
        resume_at_(options.resume_at),
        on_notice_(options.on_notice),
        // Without O_NONBLOCK, nothing could stop the wait for a pipe's writer.
        pipe_(rereadable_ ? -1 : ::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)) {
    if (!rereadable_ && !pipe_) fail(std::strerror(errno));
    if (rereadable_ && is_gif(path)) {
      resume_at_.reset();
      ffmpeg_ = std::make_unique<FfmpegReader>(path_);
    }
    try {
      open();
    } catch (const StreamFault& fault) {
      fall_back_or_fail(fault);
    }
  }

  std::optional<Frame> next() override {
    for (double waited_s = 0; !stop_requested();) {
      try {
        if (!stream_) open();
        const std::optional<Frame> frame = stream_->pull();
        if (!frame && !stream_->ended()) {
          note_waiting(waited_s += std::chrono::duration<double>(FrameStream::kPollTime).count());
          continue;
        }
        if (resume_at_ && frames_ == 0 && (!frame || frame->place != resume_at_->place)) {
          // Some containers cannot be entered at an exact frame.
          resume_at_.reset();
          stream_.reset();
          continue;
        }
        if (frame) return completed(*frame);
        check_ending();
        break;
      } catch (const StreamFault& fault) {
        fall_back_or_fail(fault);
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<double> progress() const override {
    const std::optional<double> duration_s = stream_ ? stream_->duration_s() : std::nullopt;
    if (!duration_s || !last_stamp_s_) return std::nullopt;
    return std::min(*last_stamp_s_ / *duration_s, 1.0);
  }

  [[nodiscard]] std::optional<double> end_s() const override {
    const std::optional<double> duration_s = stream_ ? stream_->duration_s() : std::nullopt;
    if (!duration_s || ffmpeg_) return std::nullopt;
    if (!frames_per_s_) return duration_s;
    if (!stream_->frames_per_s()) return std::nullopt;
    return *duration_s * *stream_->frames_per_s() / *frames_per_s_;
  }

  [[nodiscard]] bool is_live() const override { return false; }

 private:
  void open() {
    stream_ = std::make_unique<DecodedStream>(ffmpeg_ ? piped_plan(ffmpeg_->descriptor())
                                              : pipe_ ? piped_plan(pipe_.get())
                                                      : direct_plan());
  }

  void note_waiting(double waited_s) {
    if (rereadable_ && waited_s > kMostDecodingS)
      fail(
          fmt::format("its decoder gave nothing for {:g} s after {} frames; convert it with ffmpeg",
                      kMostDecodingS, frames_));
    if (pipe_ && frames_ == 0 && waited_s > kQuietPipeS && !std::exchange(said_waiting_, true))
      on_notice_(Notice::kNoFrameYet);
  }

  StreamPlan direct_plan() {
    StreamPlan plan{.source = "filesrc name=tensio_source"};
    plan.prepare = [this](const MediaPipeline& pipeline) {
      g_object_set(pipeline.element("tensio_source"), "location", path_.c_str(), nullptr);
      align_large_reads(pipeline.element("tensio_source"), path_);
    };
    plan.accepts = [this](const GstStructure& stream) { return can_carry(stream); };
    if (resume_at_) plan.start_ns = resume_at_->place;
    plan.jpeg_threads = threads_;
    return plan;
  }

  static StreamPlan piped_plan(int descriptor) {
    return {.source = "fdsrc name=tensio_source blocksize=65536",
            .prepare = [descriptor](const MediaPipeline& pipeline) {
              g_object_set(pipeline.element("tensio_source"), "fd", descriptor, nullptr);
            }};
  }

  bool can_carry(const GstStructure& stream) {
    if (gst_structure_has_name(&stream, "video/x-raw") != 0)
      return g_strcmp0(gst_structure_get_string(&stream, "format"), "RGB8P") != 0;
    if (is_ordinary_stream(stream)) return true;
    std::call_once(probed_, [this] { ordinary_pixels_ = has_ordinary_pixels(path_); });
    return ordinary_pixels_;
  }

  Frame completed(Frame frame) {
    ++frames_;
    frame.source = name_;
    frame.image.inter_frame |= inter_frame_;
    if (resume_at_) frame.index += resume_at_->index;
    last_stamp_s_ = frame.time_s;
    if (ffmpeg_ && frame.place) {
      frame.time_s = static_cast<double>(*frame.place) / (GST_SECOND * FfmpegReader::kTimeFactor);
      frame.place.reset();
    }
    if (frames_per_s_) frame.time_s = static_cast<double>(frame.index) / *frames_per_s_;
    return frame;
  }

  void check_ending() {
    if (truncated_ || frames_ == 0) fail("it holds no frame");
    if (ffmpeg_ && !ffmpeg_->succeeded())
      fail("the file is damaged, and was read up to the damage");
  }

  void fall_back_or_fail(const StreamFault& fault) {
    if (!ffmpeg_ && frames_ == 0 &&
        (fault.declined || (fault.unknown_codec && rereadable_ && !truncated_))) {
      inter_frame_ = fault.inter_frame;
      stream_.reset();
      resume_at_.reset();
      ffmpeg_ = std::make_unique<FfmpegReader>(path_);
      return;
    }
    fail(fmt::format("{}{}", fault.unrecognised ? "not a picture or video that can be read: " : "",
                     fault.what()));
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw UserError(
        "{}",
        truncated_ ? fmt::format("the file is truncated; {} frames could be read", frames_) : cause)
        .in_file(name_);
  }

  std::string path_;
  std::string name_;
  std::optional<double> frames_per_s_;
  int threads_;
  bool rereadable_;
  bool truncated_;
  std::optional<Bookmark> resume_at_;
  NoticeSink on_notice_;
  Descriptor pipe_;
  bool said_waiting_ = false;
  std::uint64_t frames_ = 0;
  std::optional<double> last_stamp_s_;
  std::once_flag probed_;
  bool ordinary_pixels_ = false;
  bool inter_frame_ = false;  // of the file itself, where ffmpeg decodes it
  std::unique_ptr<FfmpegReader> ffmpeg_;
  std::unique_ptr<DecodedStream> stream_;
};

}  // namespace

std::unique_ptr<FrameSource> open_video_file(const std::string& path,
                                             const SourceOptions& options) {
  return std::make_unique<VideoFile>(path, options);
}

}  // namespace tensio
