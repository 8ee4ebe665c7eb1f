#include "doser/doser_stage.h"

#include <fmt/format.h>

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

DoserStage::DoserStage(const DoseSettings& settings, const Clock& clock)
    : clock_(clock), stale_s_(kShortestStaleS), has_a_pump_(settings.has_a_pump()) {
  const NoticeSink notify = [this](const Diagnostic& notice) { outbox_.add(notice); };
  pump_.emplace(settings, clock, notify);
  doser_.emplace(settings.limits, notify);
}

void DoserStage::join(const DoseSettings& settings, Heat* heat, EventSink sink, NoticeSink notify) {
  with_the_pump([&] {
    const auto hold_back_stops = [this](const Diagnostic& notice) {
      if (!notice.is(Notice::kPumpStopped)) return outbox_.add(notice);
      if (!stop_notice_) stop_notice_ = notice;
    };
    doser_.emplace(settings.limits, hold_back_stops, heat);
    programme_ = settings.programme;
    if (programme_) doser_->start(*programme_);
    is_in_its_programme_ = programme_.has_value();
    end_ = {};
    frame_time_s_.reset();
    born_s_.reset();
    arrival_s_ = -INFINITY;
    fault_stopped_nothing_ = fault_is_over_ = false;
    pump_->begin_run();
    publish();
    const std::scoped_lock lock(shown_mutex_);
    born_frame_time_s_.reset();
  });
  outbox_.connect(std::move(sink), std::move(notify));
}

void DoserStage::begin_run() {
  with_the_pump([&] {
    has_begun_ = true;
    for (const Diagnostic& remark : pump_->remarks()) outbox_.add(remark);
    // A stop may have come before anything could be published.
    if (end_.cut_short) publish();
  });
}

void DoserStage::leave() {
  const std::unique_ptr<DoserStage, void (*)(DoserStage*)> disconnects_in_any_case(
      this, [](DoserStage* stage) { stage->disconnect(); });
  with_the_pump([&] {
    has_begun_ = false;
    if (doser_->is_busy()) halt(Urge::kAtTheEnd);
    programme_.reset();
  });
}

void DoserStage::with_the_pump(const std::function<void()>& work) {
  {
    const std::scoped_lock lock(mutex_);
    if (!pump_) return;
    obey_waiting_stop();
    work();
    // Each attempt on a pump that has failed takes a second, and others wait for the lock.
    if (!pump_->fault()) obey_waiting_stop();
  }
  outbox_.send();
}

void DoserStage::ask_to_stop(const std::variant<Urge, Diagnostic>& why) {
  const std::scoped_lock lock(shown_mutex_);
  if (!pump_) return;
  // A cause says more than a request, and a request asks for more than the end of a run.
  if (!waiting_stop_ || std::holds_alternative<Diagnostic>(why) ||
      (std::holds_alternative<Urge>(*waiting_stop_) && std::get<Urge>(why) == Urge::kByRequest))
    waiting_stop_ = why;
  is_at_rest_ = false;
  pump_->make_way(true);
}

void DoserStage::obey_waiting_stop() {
  std::unique_lock lock(shown_mutex_);
  const auto why = std::exchange(waiting_stop_, std::nullopt);
  pump_->make_way(false);
  lock.unlock();
  if (why) halt(*why);
}

// Stops that wait side by side are all served by one attempt, so they cannot pile up.
void DoserStage::stop(const std::variant<Urge, Diagnostic>& why) {
  ask_to_stop(why);
  std::optional<std::string> fault;
  with_the_pump([&] {
    if (pump_->may_be_moving()) fault = pump_->fault();
  });
  if (fault) throw UserError("the pump has not confirmed that it stands still: " + *fault);
}

void DoserStage::close() {
  const std::scoped_lock lock(mutex_);
  std::optional<PumpKeeper> closing;
  const std::scoped_lock shown_lock(shown_mutex_);
  if (pump_) closing.emplace(std::move(*pump_));
  pump_.reset();
}

bool DoserStage::is_stale() const { return clock_.steady_s() - arrival_s_ > stale_s_; }

// An old sample is as good as none.
void DoserStage::note_arrival(const v1::Sample& sample) {
  if (clock_.unix_s() - sample.arrival_unix_s() <= stale_s_) arrival_s_ = clock_.steady_s();
}

void DoserStage::take(const v1::Sample& sample) {
  with_the_pump([&] {
    if (has_begun_ && !stop_requested()) steer_by(sample);
  });
}

void DoserStage::steer_by(const v1::Sample& sample) {
  if (!sample.has_time_s() || !sample.has_arrival_unix_s()) {
    if (doser_->is_busy()) halt(Diagnostic(StopCause::kNotLive));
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
  const bool is_new = doser_->update(reading, pump_->position());
  stale_s_ = std::max(kShortestStaleS, kStaleTicks * doser_->tick_s());
  if (TimedPump* listeners = pump_->listeners()) listeners->valid_s = stale_s_;
  {
    const std::scoped_lock shown_lock(shown_mutex_);
    shown_drive_ = doser_->drive();
    if (std::exchange(born_s_, doser_->born_s()) != doser_->born_s())
      born_frame_time_s_ = born_s_ ? frame_time_s_ : std::nullopt;
  }
  if (!is_new) return;
  drive();
  publish();
}

void DoserStage::watch() {
  with_the_pump([&] { watch_pump(); });
}

void DoserStage::watch_pump() {
  const DoseActivity before = doser_->state().activity;
  const bool under_way = doser_->uses_the_pump() && before != DoseActivity::kWaiting;
  if (under_way && stop_requested()) return halt(Urge::kAtTheEnd);
  if (under_way && is_stale()) return halt(Diagnostic(StopCause::kStaleSamples));
  const double pause_s = doser_->state().rate_ul_per_s != 0 ? kKeepMovingS : kAskAtRestS;
  if (clock_.steady_s() < driven_s_ + pause_s) return;

  // A camera that waits for its trigger gives no frames, and a step without the pump needs none.
  const bool goes_on_alone =
      has_begun_ && doser_->is_busy() && !doser_->uses_the_pump() && is_stale();
  if (!goes_on_alone && pump_->listeners() != nullptr) return;
  if (goes_on_alone) {
    doser_->pass_time(pump_->position());
  } else {
    doser_->follow_pump(pump_->position());
  }
  const std::optional<std::string> fault = pump_->fault();
  const bool had_a_cause = doser_->state().fault.has_value();
  const double travel_ul = pump_->position().travel_ul;
  drive();
  const bool was_moved_at_rest = !doser_->is_busy() && pump_->position().travel_ul != travel_ul;
  if (goes_on_alone || was_moved_at_rest || doser_->state().activity != before ||
      pump_->fault() != fault || doser_->state().fault.has_value() != had_a_cause)
    publish();
}

void DoserStage::halt(const std::variant<Urge, Diagnostic>& why) {
  const Diagnostic* cause = std::get_if<Diagnostic>(&why);
  const bool is_a_request = cause == nullptr && std::get<Urge>(why) == Urge::kByRequest;
  if (is_a_request) pump_->doubt_its_rest();
  // A pump that has stopped already keeps the cause for which it did.
  const bool is_news =
      doser_->is_busy() || (is_a_request && doser_->state().activity != DoseActivity::kStopped);
  doser_->follow_pump(pump_->position());
  if (is_news) doser_->stop(cause != nullptr ? std::optional(*cause) : std::nullopt);
  if (cause == nullptr && is_in_its_programme_) {
    note_end(is_a_request ? "on request" : "because the run was ended");
    outbox_.add(*end_.cut_short);
  }
  const std::optional<std::string> fault = pump_->fault();
  drive();
  if (is_news || is_a_request || fault || pump_->fault()) return publish();
  const std::scoped_lock lock(shown_mutex_);
  is_at_rest_ = !waiting_stop_;
}

void DoserStage::drive() {
  const double rate_ul_per_s = doser_->state().rate_ul_per_s;
  if (rate_ul_per_s != 0) moved_s_ = clock_.steady_s();
  const bool had_failed = pump_->fault().has_value();
  const bool was_busy = doser_->is_busy();
  const bool moves =
      !had_failed && doser_->uses_the_pump() && clock_.steady_s() < moved_s_ + kLongestCrawlS;
  const std::optional<std::string> fault = moves ? pump_->set_rate(rate_ul_per_s) : pump_->stop();
  driven_s_ = clock_.steady_s();
  if (fault && (was_busy || !had_failed)) {
    doser_->follow_pump(pump_->position());
    // A cause that stopped the programme just before is the one that counts.
    if (was_busy || !stop_notice_) doser_->stop(Diagnostic(StopCause::kPumpFault, *fault));
    fault_stopped_nothing_ = !was_busy && !pump_->may_be_moving();
    fault_is_over_ = false;
    if (!had_failed) pump_->stop();
  }
  if (pump_->fault()) return pump_->report_failure();
  if (std::exchange(fault_stopped_nothing_, false)) {
    stop_notice_.reset();
    if (!doser_->is_busy()) doser_->stop();
  }
  fault_is_over_ = had_failed || (fault_is_over_ && !doser_->is_busy());
  if (stop_notice_) outbox_.add(*std::exchange(stop_notice_, std::nullopt));
}

void DoserStage::note_end(const std::string& why) {
  const DoseState& state = doser_->state();
  is_in_its_programme_ = false;
  end_.is_done = state.activity == DoseActivity::kDone;
  if (end_.is_done) return;
  end_.cut_short.emplace(Notice::kCutShort,
                         state.step == 0 ? fmt::format("before its first step, {}", why)
                                         : fmt::format("in step {} of {} ({}), {}", state.step,
                                                       state.steps, state.step_text, why));
}

void DoserStage::publish() {
  DoseState state = doser_->state();
  if (is_in_its_programme_ && !doser_->runs_a_programme())
    note_end(state.fault ? fmt::format("for the cause '{}'", short_name(state.fault->id)) : "");
  state.travel_ul = pump_->position().travel_ul;
  v1::Event event;
  v1::Dose& dose = *event.mutable_dose();
  fill(state, dose);
  pump_->fill(dose);
  if (fault_is_over_ && state.fault && state.fault->is(StopCause::kPumpFault))
    dose.mutable_fault()->append(" (it is in order again)");
  if (frame_time_s_) dose.set_time_s(*frame_time_s_);
  dose.set_valid_until_unix_s(clock_.unix_s() + stale_s_);
  v1::Status shown;
  *shown.mutable_dose() = dose;
  shown.set_program_loaded(programme_.has_value());
  shown.set_pump_connected(has_a_pump_);
  for (const Diagnostic& remark : pump_->remarks())
    shown.add_device_warnings(valid_utf8(remark.text()));
  outbox_.add(std::move(event));
  const std::scoped_lock lock(shown_mutex_);
  shown_state_ = state;
  shown_end_ = end_;
  shown_ = std::move(shown);
  is_at_rest_ = !waiting_stop_ && !pump_->may_be_moving();
}

void DoserStage::carry_out(const v1::Request& request, const std::function<void()>& check) {
  bool is_open = false;
  with_the_pump([&] {
    is_open = true;
    check();
    if (!request.has_start_program() && !has_a_pump_)
      throw UserError("the service was started without --pump");
    if (request.has_start_program() && !programme_)
      throw UserError("the service was started without --program");
    if (pump_->fault()) throw UserError(Diagnostic(StopCause::kPumpFault, *pump_->fault()).text());
    if (request.has_refilled()) {
      if (doser_->is_busy()) throw UserError("the pump is busy; stop it first");
      pump_->refill();
      // A stop at the volume limit has lost its cause.
      if (doser_->state().fault) doser_->stop();
      return publish();
    }
    if (!has_begun_ || (is_stale() && (request.has_dose() || programme_->front().uses_the_pump())))
      throw UserError("the pump does not move without live frames");
    doser_->follow_pump(pump_->position());
    if (request.has_dose()) {
      doser_->dose(request.dose().volume_ul());
    } else {
      doser_->start(*programme_);
      is_in_its_programme_ = true;
      end_ = {};
    }
    publish();
  });
  if (!is_open) throw UserError("the run has ended");
}

bool DoserStage::is_at_rest() const {
  const std::scoped_lock lock(shown_mutex_);
  return is_at_rest_;
}

DoseState DoserStage::state() const {
  const std::scoped_lock lock(shown_mutex_);
  return shown_state_;
}

ProgrammeEnd DoserStage::programme_end() const {
  const std::scoped_lock lock(shown_mutex_);
  return shown_end_;
}

std::optional<Drive> DoserStage::measured_drive() const {
  const std::scoped_lock lock(shown_mutex_);
  return shown_drive_;
}

void DoserStage::describe(v1::Status& status) const {
  const std::scoped_lock lock(shown_mutex_);
  status.MergeFrom(shown_);
}

std::optional<double> DoserStage::surface_age_s(double frame_time_s) const {
  const std::scoped_lock lock(shown_mutex_);
  return born_frame_time_s_ ? std::optional(frame_time_s - *born_frame_time_s_) : std::nullopt;
}

}  // namespace tensio
