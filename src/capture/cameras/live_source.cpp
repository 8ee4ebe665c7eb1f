#include "capture/cameras/live_source.h"

#include <cmath>
#include <thread>
#include <utility>

#include <fmt/format.h>

#include "capture/cameras/camera_openers.h"
#include "capture/cameras/camera_timeline.h"
#include "common/clocks.h"
#include "common/stop_signal.h"
#include "common/text.h"
#include "host/parts.h"

namespace tensio {
namespace {

using Kind = Input::Kind;

constexpr double kShortestStallS = 2;
constexpr double kStallIntervals = 5;
constexpr double kShortestHoleS = 0.25;  // which also bounds how often one is announced
constexpr double kLongestStartS = 10;
constexpr double kRetryS = 0.5;
constexpr double kPollS = std::chrono::duration<double>(FrameStream::kPollTime).count();

// By this frame the rate has settled, and it is compared with the one that was asked for.
constexpr std::uint64_t kSettledFrames = 30;
constexpr double kRateToleranceShare = 0.1;

// Over TCP no packet is lost and no port is opened. Times are those of the camera's own clock.
StreamPlan rtsp_plan(const std::string& address) {
  return {.source =
              "rtspsrc name=tensio_source protocols=tcp latency=0 buffer-mode=none "
              "tcp-timeout=5000000 ! application/x-rtp,media=video",
          .pace = StreamPlan::Pace::kLive,
          .prepare = [address](const MediaPipeline& pipeline) {
            g_object_set(pipeline.element("tensio_source"), "location", address.c_str(), nullptr);
          }};
}

// Pipelines written for OpenCV end in their own appsink.
StreamPlan pipeline_plan(const std::string& text) {
  const std::size_t last = text.rfind('!');
  const bool has_sink =
      last != std::string::npos && trimmed(text.substr(last + 1)).starts_with("appsink");
  return {.source = has_sink ? text.substr(0, last) : text,
          .pace = StreamPlan::Pace::kAskThePipeline};
}

CameraOpener opener_for(const Input& input, const SourceOptions& options) {
  if (input.kind == Kind::kV4l2) return v4l2_opener(input.name, options);
  if (input.kind == Kind::kGenicam) {
    if constexpr (kGenicamPart.is_built) return genicam_opener(input.name, options);
    throw kGenicamPart.refusal();
  }
  if (input.kind == Kind::kLibcamera) return libcamera_opener(input.name, options);
  return [input] {
    return std::make_unique<DecodedStream>(
        (input.kind == Kind::kRtsp ? rtsp_plan : pipeline_plan)(input.name));
  };
}

class LiveSource : public FrameSource {
 public:
  LiveSource(const Input& input, SourceOptions options, CameraOpener opener)
      : name_(input.public_name()),
        is_pipeline_(input.kind == Kind::kPipeline),
        options_(std::move(options)),
        timeline_(input.kind == Kind::kRtsp || input.kind == Kind::kBrowser) {
    try {
      open_ = opener ? std::move(opener) : opener_for(input, options_);
      stream_ = open_();
    } catch (const UserError& error) {
      fail(error);
    }
  }

  std::optional<Frame> next() override {
    while (!stop_requested()) {
      try {
        if (!stream_ && !try_to_reopen()) continue;
        if (std::optional<Frame> frame = stream_->pull()) return completed(*frame);
        if (stream_->ended() && is_pipeline_ && frames_ > 0) break;
        if (stream_->ended())
          throw UserError(frames_ > 0 ? "the stream ended" : "it holds no frame");
        // Counted in polls, so that a pause of this process is not blamed on the camera.
        waited_s_ += kPollS;
        if (frames_ == 0 && waited_s_ > kLongestStartS && std::isinf(patience_s()) &&
            !std::exchange(said_waiting_, true))
          options_.on_notice(Notice::kNoFrameYet);
        if (waited_s_ > patience_s()) throw UserError("no frame came for {:.0f} s", waited_s_);
      } catch (const UserError& error) {
        if (!live_) fail(error);
        lose(error);
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] bool is_live() const override { return live_; }

  [[nodiscard]] std::optional<double> progress() const override {
    const std::optional<double> duration_s = live_ ? std::nullopt : stream_->duration_s();
    return duration_s ? std::optional(std::min(last_stamp_s_ / *duration_s, 1.0)) : std::nullopt;
  }

 private:
  [[nodiscard]] double patience_s() const {
    if (is_pipeline_ && !live_) return INFINITY;
    const double declared_s =
        1 / stream_->frames_per_s().value_or(
                is_pipeline_ ? INFINITY : options_.frames_per_s.value_or(INFINITY));
    const double stall_s = options_.stall_s.value_or(
        std::max(kShortestStallS,
                 kStallIntervals * std::max(declared_s, timeline_.interval_s().value_or(0))));
    return frames_ == 0 || lost_ ? std::max(stall_s, kLongestStartS) : stall_s;
  }

  Frame completed(Frame frame) {
    waited_s_ = 0;
    live_ = stream_->is_live();
    last_stamp_s_ = frame.time_s.value_or(0);
    frame.source = name_;
    frame.place.reset();
    if (live_) place(frame);
    if (is_pipeline_ && options_.frames_per_s)
      frame.time_s = static_cast<double>(frame.index) / *options_.frames_per_s;
    if (std::exchange(lost_, false)) options_.on_notice({Notice::kCameraBack, frame.lost_before});
    if (++frames_ == kSettledFrames && live_) check_rate();
    return frame;
  }

  void place(Frame& frame) {
    const std::optional<double> interval_s = timeline_.interval_s();
    timeline_.place(frame);
    if (!frame.time_s) return;
    const double gap_s = *frame.time_s - std::exchange(last_time_s_, *frame.time_s);
    if (!lost_ && interval_s && gap_s > std::max(kShortestHoleS, kStallIntervals * *interval_s))
      options_.on_notice({Notice::kHole, gap_s, *frame.time_s});
  }

  void check_rate() const {
    if (!options_.frames_per_s || !timeline_.interval_s()) return;
    const double rate = 1 / *timeline_.interval_s();
    if (std::abs(rate / *options_.frames_per_s - 1) < kRateToleranceShare) return;
    options_.on_notice({is_pipeline_ ? Notice::kWrongFrameRate : Notice::kCameraRate, rate,
                        *options_.frames_per_s});
  }

  bool try_to_reopen() {
    if (steady_now_s() < retry_s_) {
      std::this_thread::sleep_for(FrameStream::kPollTime);
      return false;
    }
    stream_ = open_();
    return true;
  }

  void lose(const UserError& error) {
    if (!std::exchange(lost_, true))
      options_.on_notice({Notice::kCameraLost, without_passwords(valid_utf8(error.what()))});
    stream_.reset();
    timeline_.note_reopening();
    waited_s_ = 0;
    retry_s_ = steady_now_s() + kRetryS;
  }

  [[noreturn]] void fail(const UserError& error) const {
    throw UserError("{}", without_passwords(error.what())).in_file(name_);
  }

  std::string name_;
  bool is_pipeline_;
  SourceOptions options_;
  CameraOpener open_;
  CameraTimeline timeline_;
  std::unique_ptr<FrameStream> stream_;
  std::uint64_t frames_ = 0;
  bool live_ = false;
  bool lost_ = false;
  bool said_waiting_ = false;
  double waited_s_ = 0;
  double retry_s_ = 0;
  double last_stamp_s_ = 0;
  double last_time_s_ = 0;
};

}  // namespace

std::unique_ptr<FrameSource> open_live_source(const Input& input, const SourceOptions& options,
                                              CameraOpener opener) {
  return std::make_unique<LiveSource>(input, options, std::move(opener));
}

}  // namespace tensio
