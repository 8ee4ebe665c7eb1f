#include "station/outlet.h"

#include <fmt/core.h>

#include "common/clocks.h"
#include "common/errors.h"

namespace tensio {
namespace {

constexpr std::size_t kLongestMarkBytes = 2000;
constexpr double kShortestRateWindowS = 1;
constexpr double kLongestRateWindowS = 30;

}  // namespace

void Outlet::begin_run(bool with_rheometer) {
  const std::scoped_lock lock(mutex_);
  publisher_.begin_run(new_run_id());
  if (with_rheometer) rheometer_ = std::make_unique<RheometerThread>(publisher_);
  phase_ = Phase::kRunning;
  tally_.Clear();
  tally_.set_frames(0);
  tally_.set_frames_lost(0);
  rate_start_s_ = steady_now_s();
  rate_start_frames_ = 0;
}

void Outlet::publish(const v1::Event& event) {
  std::unique_lock lock(mutex_);
  if (phase_ != Phase::kRunning) return;
  if (event.has_settings() && !programme_.empty()) {
    v1::Event whole = event;
    whole.mutable_settings()->set_programme(programme_);
    return send(whole);
  }
  if (!event.has_end()) return send(event);
  phase_ = Phase::kEnded;
  std::unique_ptr<RheometerThread> rheometer = std::move(rheometer_);
  lock.unlock();
  rheometer.reset();
  publisher_.publish(event);
  close_recording();
}

void Outlet::send(const v1::Event& event) {
  publisher_.publish(event);
  if (rheometer_) rheometer_->feed(event);
  if (event.has_settings()) settings_ = event;
  if (!event.has_sample()) return;
  const v1::Sample& sample = event.sample();
  tally_.set_frames(tally_.frames() + 1);
  tally_.set_frames_lost(tally_.frames_lost() + sample.frames_lost());
  tally_.set_frame(sample.frame());
  if (sample.has_time_s()) tally_.set_time_s(sample.time_s());
  stalled_ = false;
}

template <typename Moment>
void Outlet::publish_moment(const std::string& text, Moment* (v1::Event::*payload)()) {
  v1::Event event;
  Moment& moment = *(event.*payload)();
  moment.set_unix_s(unix_now_s());
  if (tally_.has_frame()) moment.set_frame(tally_.frame());
  if (tally_.has_time_s()) moment.set_time_s(tally_.time_s());
  moment.set_text(valid_utf8(text));
  send(event);
}

void Outlet::notify(const std::string& text) {
  log_line(text);
  const std::scoped_lock lock(mutex_);
  stalled_ |= text.starts_with(kCameraLost);
  if (phase_ == Phase::kRunning) publish_moment(text, &v1::Event::mutable_notice);
}

void Outlet::check_running() const {
  if (phase_ == Phase::kRunning) return;
  throw UserError(phase_ == Phase::kEnded ? "the run has ended" : "the run has not begun");
}

void Outlet::mark(const std::string& text) {
  if (trimmed(text).empty() || text.size() > kLongestMarkBytes)
    throw UserError(fmt::format("a mark needs a text of up to {} bytes", kLongestMarkBytes));
  const std::scoped_lock lock(mutex_);
  check_running();
  publish_moment(text, &v1::Event::mutable_mark);
}

void Outlet::start_recording(const std::filesystem::path& path, bool frames) {
  const std::scoped_lock only_one(recording_mutex_);
  std::unique_lock lock(mutex_);
  check_running();
  if (recorder_)
    throw UserError(
        fmt::format("{} is still being recorded", recorder_->path().filename().string()));
  RecorderSettings settings{.path = path,
                            .endpoints = {publisher_.inner_endpoint()},
                            .subscriber = {.after = publisher_.position()},
                            .frames = frames,
                            .on_notice = [this](const std::string& text) { notify(text); }};
  if (settings.subscriber.after.sequence > 0) settings.first_event = settings_;
  if (settings.first_event) settings.first_event->set_run_id(settings.subscriber.after.run_id);
  lock.unlock();  // the tracker does not wait while the file is made
  auto recorder = std::make_shared<Recorder>(std::move(settings));
  log_line(fmt::format("recording to {}", path.string()));
  lock.lock();
  recorder_ = std::move(recorder);
}

void Outlet::stop_recording() {
  if (!recorder()) throw UserError("nothing is being recorded");
  if (const std::string fault = close_recording(); !fault.empty()) throw UserError(fault);
}

std::string Outlet::close_recording() {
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

std::shared_ptr<Recorder> Outlet::recorder() const {
  const std::scoped_lock lock(mutex_);
  return recorder_;
}

bool Outlet::records_are_whole() const {
  const std::scoped_lock lock(mutex_);
  return records_are_whole_;
}

std::optional<v1::Settings> Outlet::settings() const {
  const std::scoped_lock lock(mutex_);
  return settings_ ? std::optional(settings_->settings()) : std::nullopt;
}

void Outlet::describe(v1::Status& status) {
  const std::scoped_lock lock(mutex_);
  const double window_s = steady_now_s() - rate_start_s_;
  const std::uint64_t frames = tally_.frames() - rate_start_frames_;
  if (window_s > (frames > 0 ? kShortestRateWindowS : kLongestRateWindowS)) {
    tally_.set_frames_per_s(static_cast<double>(frames) / window_s);
    rate_start_s_ += window_s;
    rate_start_frames_ += frames;
  }
  status.MergeFrom(tally_);
  status.set_state(phase_ == Phase::kWaiting ? "waiting"
                   : phase_ == Phase::kEnded ? "ended"
                   : stalled_                ? "stalled"
                                             : "running");
  if (status.state() != "running") status.set_frames_per_s(0);
  if (!recorder_) return;
  status.set_recording(valid_utf8(recorder_->path().filename().string()));
  status.set_recording_frames(recorder_->takes_frames());
  status.set_recording_fault(recorder_->fault());
}

}  // namespace tensio
