#include "control/doser.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "common/errors.h"

namespace tensio {
namespace {

// However quick the pump and the camera, it steers and publishes no more often than this.
constexpr double kShortestTickS = 0.038;
constexpr double kManualRateUlPerS = 1;
constexpr double kManualApproachS = 0.3;
constexpr double kNearEnoughUl = 1e-3;

// The pump slows toward the volume limit and never gets there, so this share of it counts as none.
constexpr double kLastRoomShare = 0.02;
constexpr double kLastRoomShareOfADose = 0.005;

// A command takes about this long to reach the pump.
constexpr double kCommandS = 0.1;

// A shaken drop falls before it reaches the limit of a still one.
constexpr double kSafeShare = 0.92;

constexpr int kSightingsOfADrop = 10;
constexpr double kLongestUnseenS = 1;
constexpr double kMostJumpShare = 0.15;
constexpr double kLongestJumpS = 1;  // after this, it is another drop

}  // namespace

void Doser::begin() {
  if (is_busy()) throw UserError("the pump is busy; stop it first");
  last_drop_.reset();
  sightings_ = 0;
  said_near_the_limit_ = false;
}

void Doser::start(const Programme& programme) {
  begin();
  runner_.emplace(programme, servo_, heat_, notify_);
  state_ = {.activity = DoseActivity::kWaiting,
            .travel_ul = state_.travel_ul,
            .steps = programme.size(),
            .total_s = runner_->remaining_s(0),
            .learnt = state_.learnt};
}

void Doser::dose(double volume_ul) {
  begin();
  if (plunger_is_unknown()) throw UserError(Diagnostic(StopCause::kPlungerUnknown).text());
  const double slight_doubt_ul =
      std::min(pump_.doubt_ul, kLastRoomShareOfADose * limits_.travel_ul);
  const double least_ul = -std::max(room_ul(-1) + slight_doubt_ul, 0.0);
  const double most_ul = std::max(room_ul(1) + slight_doubt_ul, 0.0);
  if (!(volume_ul >= least_ul && volume_ul <= most_ul) || volume_ul == 0) {
    throw UserError(
        "a dose can be from {:.4g} to {:.4g} µL, and not 0; --max-volume-ul sets that, "
        "from where the syringe was last refilled",
        least_ul, most_ul);
  }
  if (volume_ul < 0 && !pump_.abilities.withdraws)
    throw UserError(Diagnostic(StopCause::kOnlyInfuses, std::string("this dose")).text());
  if (volume_ul > 0 && has_no_guard()) throw UserError(Diagnostic(StopCause::kNoGuard).text());
  dose_to_ul_ = state_.travel_ul + volume_ul;
  dose_sign_ = volume_ul > 0 ? 1 : -1;
  state_ = {
      .activity = DoseActivity::kDosing, .travel_ul = state_.travel_ul, .learnt = state_.learnt};
}

void Doser::set_rate(double rate_ul_per_s) {
  has_turned_ = rate_ul_per_s != state_.rate_ul_per_s && rate_ul_per_s * state_.rate_ul_per_s <= 0;
  state_.rate_ul_per_s = rate_ul_per_s;
  servo_.pump.command(pump_.time_s + pump_.abilities.lag_s, rate_ul_per_s);
}

double Doser::room_ul(double rate_ul_per_s) const {
  return limits_.travel_ul - pump_.doubt_ul -
         (rate_ul_per_s > 0 ? 1 : -1) * (pump_.start_ul + pump_.travel_ul);
}

// If this rate is the last that the pump ever hears, it still stops within the limit.
double Doser::within_room(double rate_ul_per_s) const {
  const double most_ul_per_s =
      std::clamp(room_ul(rate_ul_per_s) / pump_.coast_s, 0.0, limits_.rate_ul_per_s);
  return std::clamp(rate_ul_per_s, -most_ul_per_s, most_ul_per_s);
}

void Doser::check_room(double rate_ul_per_s) {
  if (rate_ul_per_s == 0 || dose_to_ul_) return;
  if (plunger_is_unknown()) throw DoseFault{{StopCause::kPlungerUnknown}};
  if (!(room_ul(rate_ul_per_s) > kLastRoomShare * limits_.travel_ul))
    throw DoseFault{{StopCause::kVolumeLimit, limits_.travel_ul}};
  if (std::abs(within_room(rate_ul_per_s)) <
          std::min(std::abs(rate_ul_per_s), limits_.rate_ul_per_s) &&
      !std::exchange(said_near_the_limit_, true))
    notify_({Notice::kNearTheVolumeLimit, room_ul(rate_ul_per_s)});
}

void Doser::follow_pump(const PumpPosition& pump) {
  pump_ = pump;
  pump_.coast_s = std::max(pump.coast_s, tick_s_) + kCommandS;
  state_.travel_ul = pump.travel_ul;
  servo_.pump.place(pump.time_s, pump.travel_ul);
  if (state_.rate_ul_per_s == 0) return;
  const double rate_ul_per_s = within_room(dose_to_ul_ ? dose_rate() : state_.rate_ul_per_s);
  if (rate_ul_per_s != state_.rate_ul_per_s) set_rate(rate_ul_per_s);
}

void Doser::stop(const std::optional<Diagnostic>& cause) {
  const bool is_about_the_pump =
      !runner_ || std::ranges::any_of(runner_->programme(), &DoseStep::uses_the_pump);
  if (cause)
    notify_({is_about_the_pump ? Notice::kPumpStopped : Notice::kProgrammeStopped, cause->text()});
  runner_.reset();
  dose_to_ul_.reset();
  set_rate(0);
  state_.activity = DoseActivity::kStopped;
  state_.fault = cause;
  state_.target.reset();
  state_.cut_amplitude.reset();
}

bool Doser::update(const DropReading& reading, const PumpPosition& pump) {
  const bool lost_just_now =
      !reading.volume_mm3 && state_.rate_ul_per_s != 0 && relies_on_the_drop();
  if (time_s_ && reading.time_s < *time_s_ + kShortestTickS && !lost_just_now) return false;
  // A turn or a start holds the next reading up, and the ticks that follow are no longer for it.
  const bool was_held_up = std::exchange(has_turned_, false) && pump.abilities.turn_s > 0;
  if (time_s_ && !lost_just_now && !was_held_up)
    tick_s_ = std::lerp(tick_s_, std::min(reading.time_s - *time_s_, 4 * tick_s_), 0.2);
  time_s_ = reading.time_s;
  const bool was_busy = is_busy();
  follow_pump(pump);
  servo_.latency_s = pump.time_s + pump.abilities.lag_s - reading.time_s;
  if (reading.hangs)
    unguarded_sightings_ = *reading.hangs && !reading.volume_mm3
                               ? std::min(unguarded_sightings_ + 1, kSightingsOfADrop)
                               : 0;
  watch_surface(reading);
  if (is_busy()) decide(reading);
  return was_busy;
}

void Doser::pass_time(const PumpPosition& pump) {
  follow_pump(pump);
  servo_.latency_s = 0;
  time_s_.reset();
  decide({.time_s = pump.time_s});
}

void Doser::decide(const DropReading& reading) {
  try {
    const double rate_ul_per_s = rate_for(reading);
    check_drop(reading, rate_ul_per_s);
    check_room(rate_ul_per_s);
    set_rate(within_room(rate_ul_per_s));
  } catch (const DoseFault& fault) {
    stop(fault.cause);
  }
}

// Growing and dosing may start from a bare needle, and a forming drop's first readings are rough.
bool Doser::relies_on_the_drop() const {
  return (runner_ && runner_->needs_a_drop()) || sightings_ >= kSightingsOfADrop;
}

bool Doser::has_no_guard() const { return unguarded_sightings_ == kSightingsOfADrop; }

bool Doser::jumped(const DropReading& from, const DropReading& to) const {
  return std::abs(*to.volume_mm3 - *from.volume_mm3) >
         kMostJumpShare * *from.volume_mm3 +
             2 * limits_.rate_ul_per_s * std::min(to.time_s - from.time_s, tick_s_);
}

// A drop may also fall while nothing is running.
void Doser::watch_surface(const DropReading& reading) {
  if (!born_s_ || !reading.volume_mm3) return;
  if (!jumped(aged_drop_, reading)) {
    aged_drop_ = reading;
  } else if (reading.time_s > aged_drop_.time_s + kLongestJumpS) {
    born_s_.reset();
  }
}

void Doser::watch_drop(const DropReading& reading) {
  if (runner_ && (runner_->is_shedding() || !uses_the_pump())) {
    last_drop_.reset();
    sightings_ = 0;
    return;
  }
  const double since_s = last_drop_ ? reading.time_s - last_drop_->time_s : 0;
  if (!reading.volume_mm3) {
    if (relies_on_the_drop() && since_s > std::max(kLongestUnseenS, 3 * tick_s_))
      throw DoseFault{{StopCause::kDropUnseen}};
    return;
  }
  if (last_drop_ && relies_on_the_drop() && jumped(*last_drop_, reading))
    throw DoseFault{{StopCause::kVolumeJumped}};
  last_drop_ = reading;
  sightings_ = std::min(sightings_ + 1, kSightingsOfADrop);
}

double Doser::rate_for(const DropReading& reading) {
  if (runner_) runner_->check_heat();
  watch_drop(reading);
  if (has_no_guard() && uses_the_pump() && (runner_ || dose_sign_ > 0))
    throw DoseFault{{StopCause::kNoGuard}};
  if (!reading.volume_mm3 && relies_on_the_drop()) return 0;
  return runner_ ? programme_rate(reading) : dose_rate();
}

double Doser::dose_rate() {
  const double left_ul = dose_sign_ * (*dose_to_ul_ - state_.travel_ul);
  if (left_ul > kNearEnoughUl && room_ul(dose_sign_) > kLastRoomShareOfADose * limits_.travel_ul)
    return dose_sign_ *
           std::min(left_ul / std::max(kManualApproachS, 2 * (tick_s() + pump_.abilities.lag_s)),
                    kManualRateUlPerS);
  dose_to_ul_.reset();
  state_.activity = DoseActivity::kIdle;
  return 0;
}

double Doser::programme_rate(const DropReading& reading) {
  const double time_s = reading.time_s;
  const double rate_ul_per_s = runner_->rate_for(reading, pump_, drive());
  if (runner_->is_shedding()) born_s_.reset();
  if (runner_->take_new_surface()) {
    born_s_ = time_s;
    aged_drop_ = reading;
  }
  state_.activity = runner_->activity(time_s);
  state_.target = runner_->target_at(time_s);
  state_.cut_amplitude = runner_->cut_amplitude();
  state_.remaining_s = runner_->remaining_s(time_s);
  if (servo_.pump.has_learnt()) state_.learnt = servo_.pump.traits();
  if (runner_->is_done()) {
    runner_.reset();
    state_.skin_reference = false;
    notify_(Notice::kProgrammeDone);
  } else {
    state_.step = runner_->index() + 1;
    state_.step_text = runner_->step().describe();
    state_.skin_reference = runner_->step().skin_reference;
  }
  return rate_ul_per_s;
}

void Doser::check_drop(const DropReading& reading, double rate_ul_per_s) const {
  if (rate_ul_per_s <= 0 || !reading.volume_mm3 || !reading.falling_volume_mm3 ||
      (runner_ && runner_->is_shedding()))
    return;
  const double time_s = pump_.time_s;
  const double on_its_way_ul =
      servo_.pump.plunger_ul(time_s) - servo_.pump.plunger_ul(time_s - servo_.lead_s() - tick_s());
  const double coming_mm3 = *reading.volume_mm3 + std::max(on_its_way_ul, 0.0);
  if (coming_mm3 > kSafeShare * *reading.falling_volume_mm3) {
    throw DoseFault{{StopCause::kDropWouldFall, coming_mm3, *reading.falling_volume_mm3}};
  }
}

}  // namespace tensio
