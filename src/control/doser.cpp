#include "control/doser.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "common/errors.h"

namespace tensio {
namespace {

// A pump on a serial line takes about this long for two commands.
constexpr double kShortestTickS = 0.038;
constexpr double kManualRateUlPerS = 1;

// A shaken drop falls before it reaches the limit of a still one.
constexpr double kSafeShare = 0.92;

constexpr int kSightingsOfADrop = 10;
constexpr double kLongestUnseenS = 1;
constexpr double kMostJumpShare = 0.15;
constexpr double kFewestTicksInACycle = 12;

// The area goes with this power of the volume, or more.
constexpr double kAreaExponent = 0.7;

}  // namespace

void Doser::begin() {
  if (is_busy()) throw UserError("the pump is busy; stop it first");
  last_drop_.reset();
  sightings_ = 0;
}

void Doser::start(const Programme& programme) {
  begin();
  programme_ = programme;
  runner_.emplace(programme, servo_, limits_.rate_ul_per_s, notify_);
  checked_ = false;
  state_ = {.activity = DoseActivity::kWaiting,
            .travel_ul = state_.travel_ul,
            .steps = programme.size(),
            .total_s = runner_->remaining_s(0),
            .learnt = state_.learnt};
}

void Doser::dose(double volume_ul) {
  begin();
  if (!(std::abs(state_.travel_ul + volume_ul) <= limits_.travel_ul) || volume_ul == 0) {
    throw UserError(
        fmt::format("a dose can be from {:.4g} to {:.4g} µL, and not 0; --max-volume-ul sets that",
                    -limits_.travel_ul - state_.travel_ul, limits_.travel_ul - state_.travel_ul));
  }
  dose_to_ul_ = state_.travel_ul + volume_ul;
  state_ = {
      .activity = DoseActivity::kDosing, .travel_ul = state_.travel_ul, .learnt = state_.learnt};
}

void Doser::set_rate(double rate_ul_per_s) {
  state_.rate_ul_per_s = rate_ul_per_s;
  if (time_s_) servo_.pump.command(*time_s_, rate_ul_per_s);
}

void Doser::stop(const std::optional<Diagnostic>& cause) {
  if (cause) notify_({Notice::kPumpStopped, cause->text()});
  runner_.reset();
  dose_to_ul_.reset();
  set_rate(0);
  state_.activity = DoseActivity::kStopped;
  state_.fault = cause;
  state_.target.reset();
}

bool Doser::update(const DropReading& reading) {
  const bool lost_just_now =
      !reading.volume_mm3 && state_.rate_ul_per_s != 0 && relies_on_the_drop();
  if (time_s_ && reading.time_s < *time_s_ + kShortestTickS && !lost_just_now) return false;
  if (time_s_ && !lost_just_now)
    tick_s_ = std::lerp(tick_s_, std::min(reading.time_s - *time_s_, 4 * tick_s_), 0.2);
  time_s_ = reading.time_s;
  state_.travel_ul = servo_.pump.motor_ul(reading.time_s);
  if (!is_busy()) return false;
  try {
    const double rate_ul_per_s =
        std::clamp(rate_for(reading), -limits_.rate_ul_per_s, limits_.rate_ul_per_s);
    check_drop(reading, rate_ul_per_s);
    if (!(std::abs(state_.travel_ul + rate_ul_per_s * tick_s_) <= limits_.travel_ul * (1 + 1e-9)))
      throw DoseFault{{StopCause::kVolumeLimit, limits_.travel_ul}};
    set_rate(rate_ul_per_s);
  } catch (const DoseFault& fault) {
    stop(fault.cause);
  }
  return true;
}

// Growing and dosing may start from a bare needle, and a forming drop's first readings are rough.
bool Doser::relies_on_the_drop() const {
  return (runner_ && runner_->needs_a_drop()) || sightings_ >= kSightingsOfADrop;
}

void Doser::watch_drop(const DropReading& reading) {
  const double since_s = last_drop_ ? reading.time_s - last_drop_->time_s : 0;
  if (!reading.volume_mm3) {
    if (relies_on_the_drop() && since_s > std::max(kLongestUnseenS, 3 * tick_s_))
      throw DoseFault{{StopCause::kDropUnseen}};
    return;
  }
  if (last_drop_ && relies_on_the_drop() &&
      std::abs(*reading.volume_mm3 - *last_drop_->volume_mm3) >
          kMostJumpShare * *last_drop_->volume_mm3 +
              2 * limits_.rate_ul_per_s * std::min(since_s, tick_s_)) {
    throw DoseFault{{StopCause::kVolumeJumped}};
  }
  last_drop_ = reading;
  sightings_ = std::min(sightings_ + 1, kSightingsOfADrop);
}

double Doser::rate_for(const DropReading& reading) {
  watch_drop(reading);
  if (!reading.volume_mm3 && relies_on_the_drop()) return 0;
  if (runner_) return programme_rate(reading);
  const double left_ul = *dose_to_ul_ - state_.travel_ul;
  constexpr double kNearEnoughUl = 1e-3;
  if (std::abs(left_ul) > kNearEnoughUl && left_ul * state_.rate_ul_per_s >= 0)
    return std::clamp(0.5 * left_ul / tick_s_, -kManualRateUlPerS, kManualRateUlPerS);
  dose_to_ul_.reset();
  state_.activity = DoseActivity::kIdle;
  return 0;
}

double Doser::programme_rate(const DropReading& reading) {
  const double time_s = reading.time_s;
  if (runner_->needs_a_drop() && !std::exchange(checked_, true)) check_programme(reading);
  const double rate_ul_per_s = runner_->rate_for(reading, tick_s_);
  state_.activity = runner_->activity(time_s);
  state_.target = runner_->target_at(time_s);
  state_.remaining_s = runner_->remaining_s(time_s);
  if (servo_.pump.has_learnt()) state_.learnt = servo_.pump.traits();
  if (runner_->is_done()) {
    runner_.reset();
    notify_(Notice::kProgrammeDone);
  } else {
    state_.step = runner_->index() + 1;
    state_.step_text = runner_->step().describe();
  }
  return rate_ul_per_s;
}

void Doser::check_drop(const DropReading& reading, double rate_ul_per_s) const {
  if (rate_ul_per_s <= 0 || !reading.volume_mm3 || !reading.falling_volume_mm3) return;
  const double time_s = reading.time_s;
  const double on_its_way_ul =
      servo_.pump.plunger_ul(time_s) - servo_.pump.plunger_ul(time_s - servo_.lead_s() - tick_s_);
  const double coming_mm3 = *reading.volume_mm3 + std::max(on_its_way_ul, 0.0);
  if (coming_mm3 > kSafeShare * *reading.falling_volume_mm3) {
    throw DoseFault{{StopCause::kDropWouldFall, coming_mm3, *reading.falling_volume_mm3}};
  }
}

// Now that the drop and the frame rate are known, and before the first move that depends on them.
void Doser::check_programme(const DropReading& reading) const {
  double volume_mm3 = *reading.volume_mm3;
  const auto volume_for = [&](double area_ratio) {
    return std::pow(area_ratio, 1 / kAreaExponent);
  };
  for (std::size_t i = runner_->index(); i < programme_.size(); ++i) {
    const DoseStep& step = programme_[i];
    const std::string name = fmt::format("step {} ({})", i + 1, step.describe());
    if (step.frequency_hz * kFewestTicksInACycle * tick_s_ > 1)
      throw DoseFault{{StopCause::kTooFast, name, kFewestTicksInACycle}};
    if (step.target && step.held == Held::kArea)
      volume_mm3 = *reading.volume_mm3 * volume_for(*step.target / *reading.area_mm2);
    if (step.target && step.held == Held::kVolume) volume_mm3 = *step.target;
    volume_mm3 *= volume_for(1 + step.change);
    if (reading.falling_volume_mm3 &&
        volume_mm3 * volume_for(1 + step.amplitude) > *reading.falling_volume_mm3)
      throw DoseFault{{StopCause::kStepWouldShedTheDrop, name, *reading.falling_volume_mm3}};
  }
}

}  // namespace tensio
