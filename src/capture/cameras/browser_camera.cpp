#include "capture/cameras/browser_camera.h"

#include <bit>
#include <cmath>
#include <cstring>
#include <random>
#include <utility>

#include <fmt/format.h>

#include "capture/cameras/live_source.h"
#include "capture/stills/still_codecs.h"
#include "common/clocks.h"

namespace tensio {
namespace {

static_assert(std::endian::native == std::endian::little);

// The queue's bounds are those of the other cameras.
constexpr std::size_t kMostQueuedFrames = 512;
constexpr std::size_t kMostQueuedBytes = 128 << 20;
constexpr double kLongestQueueS = 2;

// A page that has posted nothing for this long is taken to be gone without a word.
constexpr double kLongestSilenceS = 2;

using FrameHeader = BrowserCamera::FrameHeader;

bool is_whole_within(double value, double least, double most) {
  return value >= least && value <= most && value == std::floor(value);
}

void check_header(const FrameHeader& header, const std::optional<FrameHeader>& last) {
  constexpr double kLargest = 1e12;
  if (!is_whole_within(header.number, 0, kLargest) || !(std::abs(header.time_s) < kLargest) ||
      !(header.age_s >= 0 && header.age_s < kLargest) ||
      !is_whole_within(header.width_px, 0, INT32_MAX) ||
      !is_whole_within(header.height_px, 0, INT32_MAX) ||
      !is_whole_within(header.white_level, 1, UINT8_MAX))
    throw UserError("a frame's header is not one that the page makes");
  check_picture_size(std::llround(header.width_px), std::llround(header.height_px));
  if (std::min(header.width_px, header.height_px) < kFewestPixelsPerSide)
    throw UserError("a frame needs {} pixels each way", kFewestPixelsPerSide);
  if (!last) return;
  if (header.number <= last->number || header.time_s <= last->time_s)
    throw UserError("the frames' numbers and times have to rise");
  if (header.width_px != last->width_px || header.height_px != last->height_px)
    throw UserError("the picture has changed its size, and with it the scale");
}

}  // namespace

class BrowserCamera::Stream : public FrameStream {
 public:
  // The caller holds the camera's mutex.
  explicit Stream(BrowserCamera& camera) : camera_(camera), feed_(camera.feed_) {
    ++camera_.readers_;
    camera_.queue_.clear();
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  ~Stream() override {
    const std::scoped_lock lock(camera_.mutex_);
    if (--camera_.readers_ == 0) camera_.queue_.clear();
  }

  std::optional<Frame> pull() override {
    std::unique_lock lock(camera_.mutex_);
    if (camera_.queue_.empty() && camera_.why_it_ended_.empty())
      camera_.changed_.wait_for(lock, kPollTime);
    if (camera_.feed_ != feed_) throw UserError("the page has opened its camera anew");
    if (camera_.queue_.empty()) {
      if (!camera_.why_it_ended_.empty()) throw UserError(camera_.why_it_ended_);
      return std::nullopt;
    }
    present_ = std::move(camera_.queue_.front());
    camera_.queue_.pop_front();
    const FrameHeader& header = present_.header;
    const auto number = static_cast<std::uint64_t>(header.number);
    const std::uint64_t expected = std::exchange(next_number_, number + 1).value_or(number);
    if (!first_time_s_) first_time_s_ = header.time_s;
    const auto width_px = static_cast<int>(header.width_px);
    return Frame{.image = {.origin = reinterpret_cast<const std::uint8_t*>(present_.pixels.data()),
                           .row_stride_bytes = width_px,
                           .white_level = static_cast<int>(header.white_level),
                           .bounds = {0, 0, width_px, static_cast<int>(header.height_px)},
                           .declares_curve = header.declares_curve != 0},
                 .time_s = header.time_s - *first_time_s_,
                 .arrival_unix_s = present_.arrival_unix_s,
                 .lost_before = number - expected};
  }

  [[nodiscard]] std::optional<double> frames_per_s() const override { return std::nullopt; }

 private:
  BrowserCamera& camera_;
  std::uint64_t feed_;
  Queued present_{};
  std::optional<std::uint64_t> next_number_;
  std::optional<double> first_time_s_;
};

bool BrowserCamera::is_sending() const {
  return why_it_ended_.empty() && steady_now_s() < last_post_s_ + kLongestSilenceS;
}

std::uint64_t BrowserCamera::connect(CameraOffer offer, bool during_a_run) {
  const std::scoped_lock lock(mutex_);
  if (during_a_run && is_sending())
    throw UserError("a run is under way, and another page is sending its camera");
  if (during_a_run && offer.identity != offer_.identity)
    throw UserError("a run is under way, and only its own camera, {}, can go on with it",
                    offer_.name);
  offer_ = std::move(offer);
  why_it_ended_.clear();
  last_post_s_ = steady_now_s();
  last_header_.reset();
  queue_.clear();
  changed_.notify_all();
  // Feeds are not counted from 1, or a page from before a restart could have the same number.
  return feed_ = std::uint64_t{std::random_device()()} + 1;
}

void BrowserCamera::take(std::uint64_t feed, std::string_view post) {
  const std::scoped_lock lock(mutex_);
  if (feed != feed_ || !why_it_ended_.empty())
    throw UserError("this page's camera is no longer the source");
  last_post_s_ = steady_now_s();
  while (!post.empty()) {
    FrameHeader header{};
    if (post.size() < sizeof header) throw UserError("a frame is cut short");
    std::memcpy(&header, post.data(), sizeof header);
    post.remove_prefix(sizeof header);
    check_header(header, last_header_);
    const auto bytes = static_cast<std::size_t>(header.width_px * header.height_px);
    if (post.size() < bytes) throw UserError("a frame is cut short");
    last_header_ = header;
    if (readers_ > 0) enqueue(header, post.substr(0, bytes));
    post.remove_prefix(bytes);
  }
}

void BrowserCamera::enqueue(const FrameHeader& header, std::string_view pixels) {
  queue_.push_back({header, unix_now_s() - header.age_s, std::string(pixels)});
  while (queue_.size() > kMostQueuedFrames || queue_.size() * pixels.size() > kMostQueuedBytes ||
         header.time_s - queue_.front().header.time_s > kLongestQueueS)
    queue_.pop_front();
  changed_.notify_all();
}

void BrowserCamera::disconnect(std::uint64_t feed, const std::string& cause) {
  const std::scoped_lock lock(mutex_);
  if (feed != feed_ || !why_it_ended_.empty()) return;
  why_it_ended_ = cause.empty() ? "the page has closed its camera" : cause;
  changed_.notify_all();
}

BrowserCamera::Status BrowserCamera::status() const {
  const std::scoped_lock lock(mutex_);
  return {offer_.name, is_sending() ? feed_ : 0};
}

Input BrowserCamera::input() {
  const std::scoped_lock lock(mutex_);
  Input input{.kind = Input::Kind::kBrowser, .name = offer_.name + ", through the browser"};
  const auto opener = [this, identity = offer_.identity](const SourceOptions& options) {
    return [this, identity, options]() -> std::unique_ptr<FrameStream> {
      std::unique_lock held(mutex_);
      if (!why_it_ended_.empty()) throw UserError(why_it_ended_);
      if (!is_sending()) throw UserError("the page sends no frames");
      if (offer_.identity != identity) throw UserError("the page has opened another camera");
      const std::vector<std::string> not_fixed = offer_.not_fixed;
      auto stream = std::make_unique<Stream>(*this);
      held.unlock();
      say_what_stays_on(not_fixed, options);
      return stream;
    };
  };
  input.open_own = [named = input, opener](const SourceOptions& options) {
    return open_live_source(named, options, opener(options));
  };
  return input;
}

}  // namespace tensio
