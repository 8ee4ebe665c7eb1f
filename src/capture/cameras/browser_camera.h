// A camera of the computer that the browser runs on. WSL and containers do not see such a camera,
// so the workbench's page opens it, and posts its frames here as plain grey levels.
//
// A post is one or more frames. Each is a FrameHeader, and then width × height bytes, row by row.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include "capture/video/frame_stream.h"

namespace tensio {

inline constexpr std::size_t kMostFramePostBytes = 32 << 20;

// A page's description of the camera that it has opened.
struct CameraOffer {
  std::string name;
  std::string identity;  // the same only for the same camera, in the same mode
  std::vector<std::string> not_fixed;
};

// One page at a time feeds it, and one source at a time reads it. It outlives both, so a run can
// open its source afresh while the page goes on sending. Any thread may call. Errors are UserError.
class BrowserCamera {
 public:
  // All fields are little-endian, as a Float64Array writes them.
  struct FrameHeader {
    double number;  // counts the frames that the page has dropped too
    double time_s;  // of capture, on the browser's clock
    double age_s;   // how long the frame had waited in the page
    double width_px;
    double height_px;
    double white_level;
    double declares_curve;  // 0 or 1
  };

  struct Status {
    std::string name;
    std::uint64_t feed = 0;  // 0 while no page is sending
  };

  // Returns the number of the page's feed, which takes the place of any other. During a run, only
  // the same camera may come, and only once it has been lost.
  std::uint64_t connect(CameraOffer offer, bool during_a_run);
  void take(std::uint64_t feed, std::string_view post);
  void disconnect(std::uint64_t feed, const std::string& cause);

  [[nodiscard]] Status status() const;
  [[nodiscard]] Input input();

 private:
  class Stream;

  struct Queued {
    FrameHeader header;
    double arrival_unix_s = 0;
    std::string pixels;
  };

  [[nodiscard]] bool is_sending() const;
  void enqueue(const FrameHeader& header, std::string_view pixels);

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  CameraOffer offer_;
  std::uint64_t feed_ = 0;
  std::string why_it_ended_ = "no page has opened its camera";  // empty while it feeds
  double last_post_s_ = 0;                                      // on the steady clock
  std::optional<FrameHeader> last_header_;
  int readers_ = 0;
  std::deque<Queued> queue_;
};

}  // namespace tensio
