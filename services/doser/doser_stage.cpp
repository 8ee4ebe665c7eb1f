#include "doser/doser_stage.h"

#include "common/errors.h"
#include "common/stop_signal.h"

namespace tensio {
namespace {

constexpr double kShortestStaleS = 0.5;
constexpr double kStaleTicks = 3;
constexpr double kKeepAliveS = 0.25;

}  // namespace

DoserStage::DoserStage(const DoseSettings& settings, std::shared_ptr<Pump> pump, const Clock& clock,
                       EventSink sink, const NoticeSink& notify)
    : programme_(settings.programme),
      pump_(std::move(pump)),
      clock_(clock),
      sink_(std::move(sink)),
      doser_(settings.limits, notify) {
  if (programme_) doser_.start(*programme_);
  fill(doser_.state(), shown_);
  shown_state_ = doser_.state();
}

double DoserStage::stale_s() const {
  return std::max(kShortestStaleS, kStaleTicks * doser_.tick_s());
}

void DoserStage::take(const v1::Sample& sample) {
  const std::scoped_lock lock(mutex_);
  if (finished_ || stop_requested()) return;
  const double age_s = clock_.unix_s() - sample.arrival_unix_s();
  if (!sample.has_time_s() || !sample.has_arrival_unix_s()) {
    if (!doser_.is_busy()) return;
    doser_.stop(StopCause::kNotLive);
  } else {
    // An old sample is as good as none.
    if (age_s > stale_s()) return;
    sample_s_ = clock_.steady_s();
    time_s_ = sample.time_s();
    if (!doser_.update(reader_.read(sample))) return;
  }
  drive();
  publish();
}

void DoserStage::watch() {
  const std::scoped_lock lock(mutex_);
  if (finished_) return;
  const double now_s = clock_.steady_s();
  const bool under_way = doser_.is_busy() && doser_.state().activity != DoseActivity::kWaiting;
  if (under_way && (stop_requested() || now_s - sample_s_ > stale_s())) {
    doser_.stop(stop_requested() ? std::nullopt
                                 : std::optional<Diagnostic>(StopCause::kStaleSamples));
    drive();
    publish();
  } else if (now_s > driven_s_ + kKeepAliveS) {
    const bool failed_before = pump_failed_;
    drive();
    if (pump_failed_ && !failed_before) publish();
  }
}

void DoserStage::drive() {
  try {
    if (pump_) pump_->set_rate(doser_.state().rate_ul_per_s);
    pump_failed_ = false;
  } catch (const UserError& error) {
    if (!std::exchange(pump_failed_, true) || doser_.is_busy()) {
      doser_.stop(Diagnostic(StopCause::kPumpFault, error.what()));
      return drive();
    }
  }
  driven_s_ = clock_.steady_s();
}

void DoserStage::publish() {
  v1::Event event;
  v1::Dose& dose = *event.mutable_dose();
  fill(doser_.state(), dose);
  if (time_s_) dose.set_time_s(*time_s_);
  dose.set_valid_until_unix_s(clock_.unix_s() + stale_s());
  sink_(event);
  const std::scoped_lock lock(shown_mutex_);
  shown_state_ = doser_.state();
  shown_ = dose;
}

void DoserStage::carry_out(const v1::Request& request) {
  const std::scoped_lock lock(mutex_);
  if (finished_) throw UserError("the run has ended");
  if (request.has_stop_pump()) {
    doser_.stop();
  } else if (clock_.steady_s() - sample_s_ > stale_s()) {
    throw UserError("the pump does not move without live frames");
  } else if (request.has_dose()) {
    doser_.dose(request.dose().volume_ul());
  } else if (programme_) {
    doser_.start(*programme_);
  } else {
    throw UserError("the service was started without --program");
  }
  drive();
  publish();
}

void DoserStage::stop(const Diagnostic& cause) {
  const std::scoped_lock lock(mutex_);
  doser_.stop(cause);
  drive();
  publish();
}

DoseState DoserStage::state() const {
  const std::scoped_lock lock(shown_mutex_);
  return shown_state_;
}

void DoserStage::describe(v1::Status& status) const {
  const std::scoped_lock lock(shown_mutex_);
  *status.mutable_dose() = shown_;
  status.set_program_loaded(programme_.has_value());
}

void DoserStage::finish() {
  const std::scoped_lock lock(mutex_);
  finished_ = true;
  if (doser_.is_busy()) {
    doser_.stop();
    publish();
  }
  drive();
  pump_.reset();
}

}  // namespace tensio
