#include "station/broadcaster.h"

#include <utility>

#include <fmt/format.h>

#include "common/clocks.h"
#include "common/errors.h"
#include "common/log.h"
#include "present/channels.h"

namespace tensio {
namespace {

constexpr std::size_t kLongestMarkBytes = 2000;
constexpr std::size_t kLongestSensorWordBytes = 40;
constexpr double kShortestRateWindowS = 1;
constexpr double kLongestRateWindowS = 30;

}  // namespace

void Broadcaster::begin_run() {
  const std::scoped_lock lock(mutex_);
  publisher_.begin_run(new_run_id());
  state_ = RunState::kRunning;
  tally_.Clear();
  sensor_units_.clear();
  tally_.set_frames(0);
  tally_.set_frames_lost(0);
  rate_start_s_ = steady_now_s();
  rate_start_frames_ = 0;
}

void Broadcaster::publish(const v1::Event& event) {
  std::unique_lock lock(mutex_);
  if (!is_under_way()) return;
  send(event);
  if (event.has_settings() && !said_on_opening_.empty())
    publish_moment(std::exchange(said_on_opening_, ""), &v1::Event::mutable_notice);
  if (!event.has_end()) return;
  state_ = RunState::kEnded;
  lock.unlock();
  close_recording();
}

void Broadcaster::send(const v1::Event& event) {
  publisher_.publish(event);

  if (event.has_settings()) settings_ = event;
  if (!event.has_sample()) return;
  const v1::Sample& sample = event.sample();
  tally_.set_frames(tally_.frames() + 1);
  tally_.set_frames_lost(tally_.frames_lost() + sample.frames_lost());
  tally_.set_frame(sample.frame());
  if (sample.has_time_s()) tally_.set_time_s(sample.time_s());
  if (sample.has_arrival_unix_s()) arrival_unix_s_ = sample.arrival_unix_s();
  state_ = RunState::kRunning;
}

template <typename Moment>
void Broadcaster::publish_moment(const std::string& text, Moment* (v1::Event::*payload)()) {
  v1::Event event;
  Moment& moment = *(event.*payload)();
  moment.set_unix_s(unix_now_s());
  if (tally_.has_frame()) moment.set_frame(tally_.frame());
  if (tally_.has_time_s()) moment.set_time_s(tally_.time_s());
  moment.set_text(valid_utf8(text));
  send(event);
}

void Broadcaster::notify(const Diagnostic& notice) {
  log_notice(notice);
  const std::scoped_lock lock(mutex_);
  if (state_ == RunState::kWaiting && notice.is(Notice::kCameraNotFixed))
    said_on_opening_ = notice.text();
  if (!is_under_way()) return;
  if (notice.is(Notice::kCameraLost)) state_ = RunState::kStalled;
  publish_moment(notice.text(), &v1::Event::mutable_notice);
}

void Broadcaster::check_running() const {
  if (is_under_way()) return;
  throw UserError(state_ == RunState::kEnded ? "the run has ended" : "the run has not begun");
}

void Broadcaster::mark(const std::string& text) {
  if (trimmed(text).empty() || text.size() > kLongestMarkBytes)
    throw UserError("a mark needs a text of up to {} bytes", kLongestMarkBytes);
  const std::scoped_lock lock(mutex_);
  check_running();
  publish_moment(text, &v1::Event::mutable_mark);
}

void Broadcaster::report(const v1::Sensor& reading) {
  const std::string& name = reading.name();
  if (trimmed(name).empty() ||
      std::max(name.size(), reading.unit().size()) > kLongestSensorWordBytes)
    throw UserError("a sensor needs a name, and that and its unit may have {} bytes each",
                    kLongestSensorWordBytes);
  if (!reading.has_value() || !std::isfinite(reading.value()) || !std::isfinite(reading.time_s()))
    throw UserError("a sensor's reading needs a value, and its numbers have to be finite");
  const std::scoped_lock lock(mutex_);
  check_running();
  if (!reading.has_time_s() && !tally_.has_time_s())
    throw UserError(ErrorCode::kBusy, "no frame has a time yet, so the reading needs its own");
  if (!sensor_units_.contains(name) && sensor_units_.size() == kMostSensors)
    throw UserError("a run may have {} sensors", kMostSensors);
  if (const std::string& unit = sensor_units_.try_emplace(name, reading.unit()).first->second;
      unit != reading.unit())
    throw UserError(ErrorCode::kConflict, "in this run, the sensor {} has the unit '{}'", name,
                    unit);
  v1::Event event;
  *event.mutable_sensor() = reading;
  if (!reading.has_time_s())
    event.mutable_sensor()->set_time_s(tally_.time_s() +
                                       (arrival_unix_s_ ? unix_now_s() - *arrival_unix_s_ : 0));
  send(event);
}

void Broadcaster::start_recording(const std::filesystem::path& path, bool frames,
                                  const RunLabels& labels) {
  const std::scoped_lock only_one(recording_mutex_);
  std::unique_lock lock(mutex_);
  check_running();
  if (recorder_)
    throw UserError("{} is still being recorded", recorder_->path().filename().string());
  RecorderSettings settings{.path = path,
                            .endpoints = {publisher_.inner_endpoint()},
                            .subscriber = {.after = publisher_.position()},
                            .frames = frames,
                            .labels = labels,
                            .on_notice = [this](const Diagnostic& notice) { notify(notice); }};
  if (settings.subscriber.after.sequence > 0) settings.first_event = settings_;
  if (settings.first_event) settings.first_event->set_run_id(settings.subscriber.after.run_id);
  lock.unlock();  // the tracker does not wait while the file is made
  auto recorder = std::make_shared<Recorder>(std::move(settings));
  log_line(fmt::format("recording to {}", path.string()));
  lock.lock();
  recorder_ = std::move(recorder);
}

void Broadcaster::stop_recording() {
  if (!recorder()) throw UserError("nothing is being recorded");
  if (const std::string fault = close_recording(); !fault.empty()) throw UserError(fault);
}

std::string Broadcaster::close_recording() {
  const std::scoped_lock only_one(recording_mutex_);
  std::unique_lock lock(mutex_);
  const std::shared_ptr<Recorder> recorder = std::move(recorder_);
  lock.unlock();
  if (!recorder) return "";
  recorder->finish(publisher_.position());
  std::string fault = recorder->fault();
  log_line(fault.empty() ? fmt::format("recorded {}", recorder->path().string()) : fault);
  lock.lock();
  records_are_whole_ &= fault.empty();
  return fault;
}

std::shared_ptr<Recorder> Broadcaster::recorder() const {
  const std::scoped_lock lock(mutex_);
  return recorder_;
}

bool Broadcaster::records_are_whole() const {
  const std::scoped_lock lock(mutex_);
  return records_are_whole_;
}

std::optional<v1::Settings> Broadcaster::settings() const {
  const std::scoped_lock lock(mutex_);
  return settings_ ? std::optional(settings_->settings()) : std::nullopt;
}

RunState Broadcaster::state() const {
  const std::scoped_lock lock(mutex_);
  return state_;
}

void Broadcaster::describe(v1::Status& status) {
  const std::scoped_lock lock(mutex_);
  const double window_s = steady_now_s() - rate_start_s_;
  const std::uint64_t frames = tally_.frames() - rate_start_frames_;
  if (window_s > (frames > 0 ? kShortestRateWindowS : kLongestRateWindowS)) {
    tally_.set_frames_per_s(static_cast<double>(frames) / window_s);
    rate_start_s_ += window_s;
    rate_start_frames_ += frames;
  }
  status.MergeFrom(tally_);

  if (!recorder_) return;
  status.set_recording(valid_utf8(recorder_->path().filename().string()));
  status.set_recording_frames(recorder_->takes_frames());
  status.set_recording_fault(recorder_->fault());
}

}  // namespace tensio
