// Where all of a station's events go: onto the bus, to its rheometer and into its recording. Any
// thread may call.
#pragma once

#include <memory>
#include <mutex>

#include "bus/publisher.h"
#include "recorder/recorder.h"
#include "rheometer/rheometer_thread.h"

namespace tensio {

class Outlet {
 public:
  explicit Outlet(Publisher& publisher) : publisher_(publisher) {}

  void begin_run(bool with_rheometer);

  // Before the first run. It then goes out with all settings.
  void set_programme(const std::string& text) { programme_ = text; }

  // An End ends the run: it goes out after the last modulus, and the recording is then closed.
  void publish(const v1::Event& event);

  // It is also logged.
  void notify(const std::string& text);

  // These throw UserError if no run is under way, or they cannot be done.
  void mark(const std::string& text);
  void start_recording(const std::filesystem::path& path, bool frames);
  void stop_recording();

  [[nodiscard]] std::shared_ptr<Recorder> recorder() const;

  // Whether every recording that has been closed holds all that it should.
  [[nodiscard]] bool records_are_whole() const;

  // All but the pace.
  void describe(v1::Status& status);

  [[nodiscard]] std::optional<v1::Settings> settings() const;

 private:
  enum class Phase { kWaiting, kRunning, kEnded };

  template <typename Moment>
  void publish_moment(const std::string& text, Moment* (v1::Event::*payload)());
  void send(const v1::Event& event);
  void check_running() const;
  std::string close_recording();

  Publisher& publisher_;
  std::mutex recording_mutex_;  // held while a recording starts or stops, and taken first
  mutable std::mutex mutex_;
  Phase phase_ = Phase::kWaiting;
  std::unique_ptr<RheometerThread> rheometer_;
  std::optional<v1::Event> settings_;
  std::string programme_;
  bool records_are_whole_ = true;

  v1::Status tally_;
  bool stalled_ = false;
  double rate_start_s_ = 0;
  std::uint64_t rate_start_frames_ = 0;

  std::shared_ptr<Recorder> recorder_;  // last, as its thread calls `notify`
};

}  // namespace tensio
