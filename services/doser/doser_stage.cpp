#include "doser/doser_stage.h"

#include "common/errors.h"
#include "common/stop_signal.h"

namespace tensio {
namespace {

constexpr double kShortestStaleS = 0.5;
constexpr double kStaleTicks = 3;
constexpr double kKeepMovingS = 0.07;
constexpr double kAskAtRestS = 0.25;

// Starting again takes several commands, so through a short pause the pump only crawls.
constexpr double kLongestCrawlS = 2;

// Arrivals jitter, so a reading keeps its frame's pace as long as that stays this near to them.
constexpr double kMostJitterS = 0.05;

}  // namespace

DoserStage::DoserStage(const DoseSettings& settings, Heat* heat, const Clock& clock, EventSink sink,
                       const NoticeSink& notify)
    : programme_(settings.programme),
      clock_(clock),
      sink_(std::move(sink)),
      has_a_pump_(settings.has_a_pump()),
      stale_s_(kShortestStaleS),
      pump_(open_pump(settings)),
      bus_(clock),
      doser_(settings.limits, notify, heat) {
  if (programme_) doser_.start(*programme_);
  fill(doser_.state(), shown_);
  shown_state_ = doser_.state();
}

PumpPosition DoserStage::position() const {
  const Pump& pump = pump_ ? *pump_ : static_cast<const Pump&>(bus_);
  return {clock_.steady_s(), pump.travel_ul(), pump.coast_s(), pump.doubt_ul()};
}

bool DoserStage::is_stale() const { return clock_.steady_s() - arrival_s_ > stale_s_; }

// An old sample is as good as none.
void DoserStage::note_arrival(const v1::Sample& sample) {
  if (clock_.unix_s() - sample.arrival_unix_s() <= stale_s_) arrival_s_ = clock_.steady_s();
}

void DoserStage::take(const v1::Sample& sample) {
  if (stops_waiting_ > 0) return;
  const std::scoped_lock lock(mutex_);
  if (finished_ || stop_requested()) return;
  if (!sample.has_time_s() || !sample.has_arrival_unix_s()) {
    if (doser_.is_busy()) halt(StopCause::kNotLive);
    return;
  }
  const double age_s = std::max(clock_.unix_s() - sample.arrival_unix_s(), 0.0);
  if (age_s > stale_s_) return;
  const double arrival_s = clock_.steady_s() - age_s;
  reading_s_ = std::clamp(frame_time_s_ ? reading_s_ + sample.time_s() - *frame_time_s_ : arrival_s,
                          arrival_s - kMostJitterS, arrival_s);
  frame_time_s_ = sample.time_s();
  DropReading reading = reader_.read(sample);
  reading.time_s = reading_s_;
  const bool is_new = doser_.update(reading, position());
  stale_s_ = bus_.valid_s = std::max(kShortestStaleS, kStaleTicks * doser_.tick_s());
  if (std::exchange(born_s_, doser_.born_s()) != doser_.born_s()) {
    const std::scoped_lock shown_lock(shown_mutex_);
    born_frame_time_s_ = born_s_ ? frame_time_s_ : std::nullopt;
  }
  if (!is_new) return;
  drive();
  publish();
}

void DoserStage::watch() {
  if (stops_waiting_ > 0) return;
  const std::scoped_lock lock(mutex_);
  if (finished_) return;
  const double now_s = clock_.steady_s();
  const bool under_way =
      doser_.uses_the_pump() && doser_.state().activity != DoseActivity::kWaiting;
  if (under_way && stop_requested()) return halt(std::nullopt);
  if (under_way && is_stale()) return halt(StopCause::kStaleSamples);
  if (now_s < driven_s_ + (doser_.state().rate_ul_per_s != 0 ? kKeepMovingS : kAskAtRestS)) return;

  // A camera that waits for its trigger gives no frames, and a step without the pump needs none.
  const bool goes_on_alone = doser_.is_busy() && !doser_.uses_the_pump() && is_stale();
  if (!goes_on_alone && !pump_) return;
  const DoseActivity before = doser_.state().activity;
  if (goes_on_alone) {
    doser_.pass_time(position());
  } else {
    doser_.follow_pump(position());
  }

  const int faults = faults_;
  drive();
  if (goes_on_alone || doser_.state().activity != before || faults_ != faults) publish();
}

void DoserStage::halt(const std::optional<Diagnostic>& cause) {
  doser_.follow_pump(position());
  doser_.stop(cause);
  drive();
  publish();
}

void DoserStage::drive() {
  const double rate_ul_per_s = doser_.state().rate_ul_per_s;
  driven_s_ = clock_.steady_s();
  if (rate_ul_per_s != 0) moved_s_ = driven_s_;
  if (!pump_) return bus_.set_rate(rate_ul_per_s);
  // After an error the second try is a stop.
  for (int attempt = 0; attempt < 2; ++attempt) {
    try {
      if (doser_.uses_the_pump() && driven_s_ < moved_s_ + kLongestCrawlS) {
        pump_->set_rate(rate_ul_per_s);
      } else {
        pump_->stop();
      }
      return pump_fault_.reset();
    } catch (const UserError& error) {
      const bool was_known = std::exchange(pump_fault_, error.what()).has_value();
      if (was_known && !doser_.is_busy()) return;
      doser_.follow_pump(position());
      doser_.stop(Diagnostic(StopCause::kPumpFault, error.what()));
      ++faults_;
    }
  }
}

void DoserStage::publish() {
  DoseState state = doser_.state();
  state.travel_ul = position().travel_ul;
  v1::Event event;
  v1::Dose& dose = *event.mutable_dose();
  fill(state, dose);
  if (frame_time_s_) dose.set_time_s(*frame_time_s_);
  dose.set_valid_until_unix_s(clock_.unix_s() + stale_s_);
  sink_(event);
  const std::scoped_lock lock(shown_mutex_);
  shown_state_ = state;
  shown_ = dose;
}

void DoserStage::carry_out(const v1::Request& request) {
  const int stops = request.has_stop_pump() ? 1 : 0;
  // The doser's own thread gives way meanwhile.
  stops_waiting_ += stops;
  const std::scoped_lock lock(mutex_);
  stops_waiting_ -= stops;
  if (finished_) throw UserError("the run has ended");
  if (request.has_stop_pump()) {
    halt(std::nullopt);
    if (pump_fault_)
      throw UserError("the pump has not confirmed that it stands still: " + *pump_fault_);
    return;
  }
  if (request.has_dose() && !has_a_pump_) throw UserError("the service was started without --pump");
  if (request.has_start_program() && !programme_)
    throw UserError("the service was started without --program");
  if (is_stale() && (request.has_dose() || programme_->front().uses_the_pump()))
    throw UserError("the pump does not move without live frames");
  doser_.follow_pump(position());
  if (request.has_dose()) {
    doser_.dose(request.dose().volume_ul());
  } else {
    doser_.start(*programme_);
  }
  publish();
}

void DoserStage::stop(const Diagnostic& cause) {
  const std::scoped_lock lock(mutex_);
  halt(cause);
}

DoseState DoserStage::state() const {
  const std::scoped_lock lock(shown_mutex_);
  return shown_state_;
}

void DoserStage::describe(v1::Status& status) const {
  const std::scoped_lock lock(shown_mutex_);
  *status.mutable_dose() = shown_;
  status.set_program_loaded(programme_.has_value());
  status.set_pump_connected(has_a_pump_);
}

std::optional<double> DoserStage::surface_age_s(double frame_time_s) const {
  const std::scoped_lock lock(shown_mutex_);
  return born_frame_time_s_ ? std::optional(frame_time_s - *born_frame_time_s_) : std::nullopt;
}

void DoserStage::finish() {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(finished_, true)) return;
  if (doser_.is_busy()) {
    halt(std::nullopt);
  } else {
    drive();
  }
  pump_.reset();
}

}  // namespace tensio
