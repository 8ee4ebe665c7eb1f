// Where all of a station's events go: onto the bus and into its recording. Any
// thread may call.
#pragma once

#include <memory>
#include <mutex>

#include "bus/publisher.h"
#include "model/states.h"
#include "recorder/recorder.h"

namespace tensio {

class Broadcaster {
 public:
  explicit Broadcaster(Publisher& publisher) : publisher_(publisher) {}

  void begin_run();

  // An End ends the run, and closes the recording.
  void publish(const v1::Event& event);

  // Publishes a notice, and logs it.
  void notify(const Diagnostic& notice);

  // These methods throw UserError if no run is under way, or they cannot be done.
  void mark(const std::string& text);
  void report(const v1::Sensor& reading);
  void start_recording(const std::filesystem::path& path, bool frames, const RunLabels& labels);
  void stop_recording();

  [[nodiscard]] std::shared_ptr<Recorder> recorder() const;

  // Whether every recording that has been closed holds all that it should.
  [[nodiscard]] bool records_are_whole() const;

  [[nodiscard]] RunState state() const;

  // Fills in the counts of frames, their rate and the recording.
  void describe(v1::Status& status);

  [[nodiscard]] std::optional<v1::Settings> settings() const;

 private:
  template <typename Moment>
  void publish_moment(const std::string& text, Moment* (v1::Event::*payload)());
  void send(const v1::Event& event);
  [[nodiscard]] bool is_under_way() const {
    return state_ == RunState::kRunning || state_ == RunState::kStalled;
  }
  void check_running() const;
  std::string close_recording();

  Publisher& publisher_;
  std::mutex recording_mutex_;  // held while a recording starts or stops, and taken first
  mutable std::mutex mutex_;
  RunState state_ = RunState::kWaiting;
  std::optional<v1::Event> settings_;

  // The camera opens before the run begins, and what it left automatic belongs in the run's record.
  std::string said_on_opening_;

  bool records_are_whole_ = true;

  v1::Status tally_;

  std::optional<double> arrival_unix_s_;  // of the last frame, if the source is live
  std::map<std::string, std::string> sensor_units_;
  double rate_start_s_ = 0;
  std::uint64_t rate_start_frames_ = 0;

  std::shared_ptr<Recorder> recorder_;  // last, as its thread calls `notify`
};

}  // namespace tensio
