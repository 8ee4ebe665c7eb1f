#include "jobs/rehearsal.h"

#include <algorithm>

#include "common/errors.h"
#include "present/truth_tables.h"

namespace tensio {
namespace {

// A programme waits for its drop, and a virtual one that is not there by then will never be.
constexpr double kLongestWaitS = 5;

// While only the furnace is at work, a frame in this many of its readings is enough.
constexpr int kReadingsToAFrame = 20;
constexpr double kReadingS = 0.5;

RehearsalOrder completed(RehearsalOrder order) {
  if (order.rig.equilibrium_modulus_mn_per_m > order.rig.limit_modulus_mn_per_m)
    throw UserError(ErrorCode::kConflict,
                    "--equilibrium-modulus (by default 15) cannot be above --modulus");
  order.rig.starts_empty = order.dose.programme->front().kind == DoseStep::Kind::kGrow;
  return order;
}

}  // namespace

Rehearsal::Rehearsal(const RehearsalOrder& order)
    : order_(completed(order)),
      rig_(order_.rig, clock_),
      pipeline_(
          rig_.input(), pipeline_settings(), clock_,
          [this](const v1::Event& event) { take(event); },
          [this](const Diagnostic& notice) { notify(notice); }) {}

RehearsalOutcome Rehearsal::run(RehearsalWatch watch) {
  watch_ = std::move(watch);
  pipeline_.run(*rig_.input().open_own({}), [this](const Frame& frame, const Measurement& result) {
    return goes_on(frame, result);
  });
  if (watch_.digest != nullptr) watch_.digest->pictures = pictures_.chosen();
  return {doser_->state().fault.has_value(),
          {beside_the_truth(bursts_, order_.rig), beside_the_truth(thermal_, order_.rig)}};
}

PipelineSettings Rehearsal::pipeline_settings() {
  PipelineSettings pipeline{
      .tracker = rig_.tracker_settings(), .dose = order_.dose, .heat = order_.heat};
  pipeline.rheometer->running_estimates = order_.running_estimates;
  pipeline.dose.virtual_pump = rig_.pump();
  if (std::ranges::any_of(*order_.dose.programme, &DoseStep::uses_the_thermostat))
    pipeline.heat.virtual_thermostat = rig_.heater();
  return pipeline;
}

bool Rehearsal::goes_on(const Frame& frame, const Measurement& result) {
  if (watch_.digest != nullptr) pictures_.offer(frame, pipeline_.tracker().last_fit(), result);
  const double time_s = *frame.time_s;
  const DoseState state = doser_->state();
  if (state.activity != DoseActivity::kWaiting) waiting_since_s_ = time_s;
  if (time_s > waiting_since_s_ + kLongestWaitS) {
    doser_->stop(Diagnostic(StopCause::kNoDropCame, pipeline_.tracker().summary().first_reason));
    return false;
  }
  if (watch_.on_progress)
    watch_.on_progress(frame.index, time_s / (time_s + state.remaining_s.value_or(INFINITY)));
  if (state.activity == DoseActivity::kTempering &&
      !(*order_.dose.programme)[state.step - 1].uses_the_pump())
    wait_for_the_furnace();
  return state.activity != DoseActivity::kDone && state.activity != DoseActivity::kStopped;
}

void Rehearsal::wait_for_the_furnace() {
  ThermostatStage& thermostat = *pipeline_.rack().thermostat();
  for (int i = 0; i < kReadingsToAFrame && !thermostat.state().is_steady; ++i) {
    rig_.skip_frames(kReadingS);
    thermostat.watch();
  }
}

// The clock is virtual, and a drive must not take a rehearsal's rate for a command.
void Rehearsal::take(v1::Event event) {
  if (event.has_sample()) event.mutable_sample()->clear_arrival_unix_s();
  if (event.has_dose()) event.mutable_dose()->clear_valid_until_unix_s();
  if (watch_.digest != nullptr) watch_.digest->add(event);
  if (event.has_thermal()) thermal_ = event.thermal();
  if (event.has_modulus() && !event.modulus().provisional()) bursts_.push_back(event.modulus());
  if (watch_.on_event) watch_.on_event(event);
}

void Rehearsal::notify(const Diagnostic& notice) {
  v1::Event event;
  event.mutable_notice()->set_time_s(clock_.steady_s());
  event.mutable_notice()->set_text(notice.text());
  take(event);
}

}  // namespace tensio
