#include "doser/doser_stage.h"

#include <fmt/core.h>

#include "common/clocks.h"
#include "common/errors.h"
#include "common/stop_signal.h"

namespace tensio {
namespace {

constexpr double kGlanceS = 0.02;
constexpr double kShortestStaleS = 0.5;
constexpr double kStaleTicks = 3;
constexpr double kKeepAliveS = 0.25;

}  // namespace

DoserStage::DoserStage(const DoseSettings& settings, std::shared_ptr<Pump> pump,
                       const std::string& endpoint, EventSink sink,
                       const StepRunner::Notify& notify)
    : programme_(settings.programme),
      pump_(std::move(pump)),
      subscriber_({endpoint}, {.from_now = true}),
      sink_(std::move(sink)),
      doser_(settings.limits, notify) {
  if (programme_) doser_.start(*programme_);
  fill(doser_.state(), shown_);
  thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
}

double DoserStage::stale_s() const {
  return std::max(kShortestStaleS, kStaleTicks * doser_.tick_s());
}

void DoserStage::work(const std::stop_token& stop) {
  v1::Event event;
  v1::Sample newest;
  while (!stop.stop_requested()) {
    // Those that came while the pump was being spoken to are of no use now.
    bool any = false;
    for (double wait_s = kGlanceS; subscriber_.receive(event, wait_s); wait_s = 0) {
      if (!event.has_sample()) continue;
      newest.Swap(event.mutable_sample());
      any = true;
    }
    const std::scoped_lock lock(mutex_);
    if (any && !stop_requested()) take(newest);
    watch();
  }
}

void DoserStage::take(const v1::Sample& sample) {
  const double age_s = unix_now_s() - sample.arrival_unix_s();
  if (!sample.has_time_s() || !sample.has_arrival_unix_s()) {
    if (!doser_.is_busy()) return;
    doser_.stop("not live: these frames are a recording, which no pump can move");
  } else {
    // An old sample is as good as none.
    if (age_s > stale_s()) return;
    sample_s_ = steady_now_s();
    time_s_ = sample.time_s();
    if (!doser_.update(reader_.read(sample))) return;
  }
  drive();
  publish();
}

void DoserStage::watch() {
  const double now_s = steady_now_s();
  const bool under_way = doser_.is_busy() && doser_.state().activity != DoseActivity::kWaiting;
  if (under_way && (stop_requested() || now_s - sample_s_ > stale_s())) {
    doser_.stop(stop_requested()
                    ? ""
                    : "stale samples: the camera has stalled, or measuring has fallen behind");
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
      doser_.stop(fmt::format("pump fault: {}", error.what()));
      return drive();
    }
  }
  driven_s_ = steady_now_s();
}

void DoserStage::publish() {
  v1::Event event;
  v1::Dose& dose = *event.mutable_dose();
  fill(doser_.state(), dose);
  if (time_s_) dose.set_time_s(*time_s_);
  dose.set_valid_until_unix_s(unix_now_s() + stale_s());
  sink_(event);
  const std::scoped_lock lock(shown_mutex_);
  shown_ = dose;
}

void DoserStage::carry_out(const v1::Request& request) {
  const std::scoped_lock lock(mutex_);
  if (finished_) throw UserError("the run has ended");
  if (request.has_stop_pump()) {
    doser_.stop("");
  } else if (steady_now_s() - sample_s_ > stale_s()) {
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

void DoserStage::describe(v1::Status& status) const {
  const std::scoped_lock lock(shown_mutex_);
  *status.mutable_dose() = shown_;
  status.set_program_loaded(programme_.has_value());
}

void DoserStage::finish() {
  thread_ = {};
  const std::scoped_lock lock(mutex_);
  finished_ = true;
  if (doser_.is_busy()) {
    doser_.stop("");
    publish();
  }
  drive();
  pump_.reset();
}

}  // namespace tensio
