#include "recorder/recorder.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "common/clocks.h"
#include "common/errors.h"
#include "common/text.h"
#include "present/service_lines.h"

namespace tensio {
namespace {

constexpr double kBatchS = 0.2;
constexpr double kGlanceS = 0.005;
constexpr std::size_t kMostEventsInABatch = 20'000;
constexpr std::chrono::milliseconds kRetryTime{500};

// At a run's end, the recorder waits this long for events that should have come.
constexpr double kPatienceS = 10;

// Frames leave this much of the disk to the numbers, which need a thousandth of their space.
constexpr std::uintmax_t kMostReserveBytes = 1'000'000'000;
constexpr std::uintmax_t kReserveDivisor = 4;

std::uintmax_t free_bytes(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::space(path, ignored).available;
}

}  // namespace

Recorder::Recorder(RecorderSettings settings)
    : settings_(std::move(settings)),
      subscriber_(settings_.endpoints, settings_.subscriber),
      writer_(settings_.path, settings_.labels),
      ended_(settings_.endpoints.size()),
      reached_(settings_.subscriber.after),
      reserve_bytes_(std::min(kMostReserveBytes, free_bytes(settings_.path) / kReserveDivisor)) {
  if (settings_.first_event) events_.push_back(*settings_.first_event);
  thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
}

std::string Recorder::fault() const {
  const std::scoped_lock lock(mutex_);
  return fault_;
}

void Recorder::set_fault(const std::string& fault) {
  const std::scoped_lock lock(mutex_);
  fault_ = valid_utf8(fault);
}

void Recorder::add_frame(const Frame& frame, const std::string& settings, bool live) {
  if (backlog_.push(frame, settings, live) || done_ || frames_left_out_++ > 0) return;
  settings_.on_notice({Notice::kFramesNotRecorded, frame.index});
}

void Recorder::finish(const Position& last) {
  std::call_once(finished_, [&] {
    last_ = last;
    thread_ = {};
  });
}

void Recorder::work(const std::stop_token& stop) {
  bool more = true;
  bool written = true;
  while (written ? more : !stop.stop_requested()) {
    if (written) {
      more = gather(stop);
    } else {
      std::this_thread::sleep_for(kRetryTime);
    }
    written = write();
    watch_free_space();
  }
  conclude(written);
}

// Returns false once there will be no more events.
bool Recorder::gather(const std::stop_token& stop) {
  const double deadline_s = steady_now_s() + kBatchS;
  while (steady_now_s() < deadline_s && events_.size() < kMostEventsInABatch) {
    const bool stopping = stop.stop_requested();
    const bool complete =
        std::ranges::count(ended_, false) == 0 ||
        (stopping && reached_.run_id == last_.run_id && reached_.sequence >= last_.sequence);
    if (!complete && take_event()) continue;
    if (std::optional<StoredFrame> frame = backlog_.pop()) {
      frame->compress();
      frames_.push_back(std::move(*frame));
      continue;
    }
    if (complete || (stopping && (last_.run_id.empty() || subscriber_.silent_s(0) > kPatienceS)))
      return false;
    // Waking for each event would take time from the tracker.
    std::this_thread::sleep_for(std::chrono::duration<double>(kGlanceS));
  }
  return true;
}

bool Recorder::take_event() {
  v1::Event event;
  try {
    if (!subscriber_.receive(event, 0)) return false;
  } catch (const std::exception&) {
    return false;  // out of descriptors, it cannot ask for what it has missed, and tries again
  }
  if (event.has_heartbeat()) return true;
  if (event.has_gap()) {
    has_gap_ = true;
    settings_.on_notice({Notice::kRecordingGap, missing_in(event.gap())});
  } else {
    reached_ = {event.run_id(), event.sequence()};
  }
  ended_[subscriber_.last_index()] = event.has_end();
  events_.push_back(std::move(event));
  return true;
}

bool Recorder::write() {
  try {
    writer_.commit(events_, frames_);
  } catch (const std::exception& error) {
    frames_left_out_ += frames_.size();
    frames_.clear();
    if (std::exchange(failing_, true)) return false;
    set_fault(error.what());
    settings_.on_notice({Notice::kRecordingHeldUp, error.what()});
    return false;
  }
  events_.clear();
  frames_.clear();
  if (std::exchange(failing_, false)) settings_.on_notice(Notice::kRecordingAgain);
  return true;
}

void Recorder::watch_free_space() {
  const bool short_of_space = settings_.frames && free_bytes(settings_.path) < reserve_bytes_;
  backlog_.set_shut(failing_ || short_of_space);
  if (failing_) return;
  set_fault(short_of_space         ? "the disk is nearly full, so frames are left out"
            : frames_left_out_ > 0 ? fmt::format("{} frames were left out", frames_left_out_.load())
                                   : "");
}

void Recorder::conclude(bool written) {
  done_ = true;
  backlog_.set_shut(true);
  const std::string name = settings_.path.string();
  try {
    if (!written) throw UserError(fault());
    writer_.close();
  } catch (const std::exception& error) {
    return set_fault(fmt::format("the record is not complete: {}", error.what()));
  }
  set_fault(
      has_gap_ ? fmt::format("the record is not complete: {} has a gap", name)
      : frames_left_out_ > 0
          ? fmt::format("the record is not complete: {} lacks {} frames, but has all the numbers",
                        name, frames_left_out_.load())
          : "");
}

}  // namespace tensio
