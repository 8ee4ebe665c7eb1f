// One more subscriber, which writes what it hears to a run file five times a second. While the disk
// is full it stops listening, and once there is room it catches up from the publishers' history.
#pragma once

#include <atomic>
#include <functional>
#include <thread>

#include "bus/subscriber.h"
#include "recorder/frame_backlog.h"

namespace tensio {

struct RecorderSettings {
  std::filesystem::path path;
  std::vector<std::string> endpoints;
  SubscriberSettings subscriber;
  std::optional<v1::Event> first_event;  // for a start in mid-run: the settings that hold
  bool frames = false;
  RunLabels labels;

  NoticeSink on_notice = log_notice;  // called on any thread
};

// A recorder works on a thread of its own until each publisher has ended its run. Any thread may
// call.
class Recorder {
 public:
  // Throws UserError if the file exists or cannot be made.
  explicit Recorder(RecorderSettings settings);
  ~Recorder() { finish({}); }

  [[nodiscard]] const std::filesystem::path& path() const { return settings_.path; }
  [[nodiscard]] bool takes_frames() const { return settings_.frames; }
  [[nodiscard]] bool is_done() const { return done_; }

  // Why the file is not being written in full just now; after `finish`, what it lacks.
  [[nodiscard]] std::string fault() const;

  // A live frame never waits for the disk: it is left out and counted.
  void add_frame(const Frame& frame, const std::string& settings, bool live);

  // Writes what has been published up to `last`, or by default what has come, and closes the file.
  void finish(const Position& last);

 private:
  void work(const std::stop_token& stop);
  bool gather(const std::stop_token& stop);
  bool take_event();
  bool write();
  void watch_free_space();
  void conclude(bool written);
  void set_fault(const std::string& fault);

  RecorderSettings settings_;
  Subscriber subscriber_;
  RunWriter writer_;
  FrameBacklog backlog_;

  std::vector<v1::Event> events_;
  std::vector<StoredFrame> frames_;
  std::vector<bool> ended_;
  Position reached_;
  std::uintmax_t reserve_bytes_;
  bool failing_ = false;
  bool has_gap_ = false;

  std::atomic<std::uint64_t> frames_left_out_ = 0;
  std::atomic<bool> done_ = false;
  mutable std::mutex mutex_;
  std::string fault_;
  Position last_;
  std::once_flag finished_;
  std::jthread thread_;
};

}  // namespace tensio
