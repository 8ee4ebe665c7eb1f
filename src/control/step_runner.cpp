#include "control/step_runner.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "common/line_sums.h"
#include "common/numbers.h"

namespace tensio {
namespace {

using Kind = DoseStep::Kind;

// A hold goes to its target at this share a second.
constexpr double kApproachPerS = 0.02;
constexpr double kUsualPeriodS = 10;

// The first cycles are for learning the pump, and for the film to forget the start.
constexpr int kSettlingCycles = 2;
constexpr int kFewestMeasuredCycles = 3;
constexpr double kHarmonicGainPerCycle = 1.2;
constexpr double kFirstCorrectedCycle = 0.75;

constexpr double kOnTargetShare = 0.02;
constexpr double kLeastFutileTravelUl = 10;
constexpr double kMostAreaRatio = 2;  // in holding a tension

// Growth slows as if it were to end a little further on, so that it does arrive.
constexpr double kGrowthApproachS = 1.5;
constexpr double kGrowthAim = 1.02;

// A drop that was grown from less than this share of its volume counts as new.
constexpr double kNewDropShare = 0.2;

// A wave that goes from 0 to 1 and back in each turn.
double triangle(double turns) { return 2 * std::abs(turns - std::round(turns)); }

}  // namespace

double StepRunner::reference_at(double time_s) const {
  const DoseStep& now = step();
  const double elapsed_s = std::max(time_s - *start_s_, 0.0);
  switch (now.kind) {
    case Kind::kSine:
      return level_ + std::log1p(amplitude_ * std::sin(2 * kPi * now.frequency_hz *
                                                       std::min(elapsed_s, now.seconds)));
    case Kind::kCompression:
      return level_ + std::log1p(std::copysign(2 * amplitude_, now.change) *
                                 triangle(now.frequency_hz * std::min(elapsed_s, now.seconds)));
    case Kind::kStep:
      return level_ + (elapsed_s > 0 ? std::log1p(now.change) : 0);
    case Kind::kRamp:
      return level_ + std::log1p(now.change * std::min(elapsed_s / now.seconds, 1.0));
    default:
      return level_ + (now.target
                           ? std::clamp(std::log(*now.target) - level_, -kApproachPerS * elapsed_s,
                                        kApproachPerS * elapsed_s)
                           : 0);
  }
}

void StepRunner::begin_step(const DropReading& reading, double start_s) {
  const DoseStep& now = step();
  // The pump's pace is measured all the time, and may be slower than it was at rest.
  if (const auto obstacle = obstacle_to(now, index_, drive_)) throw DoseFault{*obstacle};
  start_s_ = start_s;
  corrections_ = {};
  tensions_.clear();
  on_target_motor_ul_ = servo_.pump.motor_ul(reading.time_s);
  const bool has_shed = index_ > 0 && programme_[index_ - 1].kind == Kind::kShed;
  old_volume_mm3_ = has_shed ? 0 : reading.volume_mm3.value_or(0);
  if (now.kind == Kind::kTemperature) tempering_.emplace(now, *heat_, reading.time_s);
  if (now.kind == Kind::kHeatOff) heat_->switch_off();
  if (now.uses_the_thermostat()) is_heating_ = now.kind == Kind::kTemperature;
  rested_ = !now.uses_the_pump();
  if (!now.needs_a_drop()) return held_.reset();
  first_area_mm2_ = *reading.area_mm2;
  if (held_ != now.held) {
    held_ = now.held;
    level_ = std::log(*reading.value_of(now.held));
    servo_.take_hold(now.held, reading);
  }
  if (now.frequency_hz > 0) choose_amplitude(reading);
}

// The programme is checked before the first move, and again as soon as each drop is known.
void StepRunner::look_ahead(const DropReading& reading) {
  const bool has_its_drop = needs_a_drop() && reading.volume_mm3;
  if (is_shedding()) has_looked_at_the_drop_ = false;
  if (has_its_drop ? std::exchange(has_looked_at_the_drop_, true) : has_looked_ahead_) return;
  has_looked_ahead_ = true;
  // The tension of a drop that is yet to be grown says nothing of when it will fall.
  DropReading drop = reading;
  if (!has_its_drop) drop.falling_volume_mm3.reset();
  const ProgrammeOutlook outlook = foresee(programme_, index_, drop, drive_);
  if (outlook.obstacle) throw DoseFault{*outlook.obstacle};
  for (const Diagnostic& cut : outlook.cuts) tell_of(cut);
}

// A cut is told once for each frequency and amplitude that is asked for, whatever the drop then
// allows.
void StepRunner::tell_of(const Diagnostic& cut) {
  if (std::ranges::any_of(told_cuts_, [&](const Diagnostic& told) {
        return told.details.front() == cut.details.front() &&
               told.details.back() == cut.details.back();
      }))
    return;
  told_cuts_.push_back(cut);
  notify_(cut);
}

void StepRunner::choose_amplitude(const DropReading& reading) {
  const Amplitude amplitude(
      step(), *reading.volume_mm3 / servo_.area_exponent() / servo_.pump.traits().gain,
      drive_.most_rate_ul_per_s);
  amplitude_ = amplitude.allowed;
  is_cut_ = amplitude.cut.has_value();
  if (is_cut_) tell_of(*amplitude.cut);
}

std::optional<std::array<double, 2>> StepRunner::cut_amplitude() const {
  if (!is_cut_) return std::nullopt;
  if (step().kind == Kind::kSine) return std::array{step().amplitude, amplitude_};
  return std::array{std::abs(step().change), 2 * amplitude_};
}

void StepRunner::end_step() {
  ++index_;
  start_s_.reset();
  is_cut_ = false;
  shedding_.reset();
  tempering_.reset();
}

void StepRunner::check_heat() const {
  if (!is_heating_) return;
  const HeatState heat = heat_->state();
  if (!heat.target_c)
    throw DoseFault{{StopCause::kHeatWentOff, heat.fault ? heat.fault->text() : "it was asked to"}};
}

bool StepRunner::has_waited_enough(const DropReading& reading) {
  if (tempering_) return tempering_->is_over(reading.time_s);
  return step().kind == Kind::kEquilibrium && is_in_equilibrium(reading);
}

double StepRunner::rate_for(const DropReading& reading, const PumpPosition& pump,
                            const Drive& drive) {
  drive_ = drive;
  const double tick_s = drive.tick_s;
  const double ahead_s = reading.time_s + servo_.lead_s();
  for (; !is_done() && (reading.volume_mm3 || !needs_a_drop()); end_step()) {
    const DoseStep& now = step();
    look_ahead(reading);
    if (now.needs_a_drop() && !reading.value_of(now.held)) throw DoseFault{{StopCause::kNoTension}};
    if (!start_s_) {
      // The step before may have had no frames, and without them the pump does not start.
      if (now.uses_the_pump() && std::exchange(rested_, false)) return 0;
      begin_step(reading, ahead_s);
    }
    if (now.kind == Kind::kGrow) return grow(reading);
    if (now.kind == Kind::kShed) {
      if (!shedding_) shedding_.emplace(now, pump.travel_ul);
      const std::optional<double> rate = shedding_->rate_for(reading, pump.travel_ul, pump.coast_s);
      if (rate) return *rate;
      continue;
    }
    const bool settled = has_waited_enough(reading);
    if (!settled && (tempering_ || ahead_s + tick_s / 2 < *start_s_ + now.seconds))
      return now.uses_the_pump() ? follow(reading, tick_s) : 0;
    if (!settled && now.kind == Kind::kEquilibrium) notify_({Notice::kNoEquilibrium, now.seconds});
    level_ = reference_at(settled ? ahead_s : *start_s_ + now.seconds);
  }
  return 0;
}

double StepRunner::grow(const DropReading& reading) {
  const DoseStep& now = step();
  // A cap that is just forming has no tension, and its Worthington number means nothing yet.
  std::optional<double> wanted_mm3 = now.target;
  if (now.worthington && reading.worthington && reading.tension_mn_per_m && reading.volume_mm3)
    wanted_mm3 = *reading.volume_mm3 * *now.worthington / *reading.worthington;
  if (!reading.volume_mm3 || !wanted_mm3) {
    const double travel_ul = servo_.pump.motor_ul(reading.time_s) - on_target_motor_ul_;
    if (travel_ul > 2 * kLeastFutileTravelUl + now.target.value_or(0))
      throw DoseFault{{StopCause::kNoDropGrew, travel_ul}};
    return now.rate_ul_per_s;
  }
  if (*reading.volume_mm3 >= *wanted_mm3) {
    has_new_surface_ = old_volume_mm3_ < kNewDropShare * *reading.volume_mm3;
    end_step();
    return 0;
  }
  return std::min(now.rate_ul_per_s, (kGrowthAim * *wanted_mm3 - *reading.volume_mm3) /
                                         std::max(kGrowthApproachS, 5 * servo_.lead_s()));
}

double StepRunner::follow(const DropReading& reading, double tick_s) {
  const DoseStep& now = step();
  const bool is_cyclic = now.frequency_hz > 0;
  servo_.observe(reading, is_cyclic ? 1 / now.frequency_hz : kUsualPeriodS);
  const double error = reference_at(reading.time_s) - std::log(*reading.value_of(now.held));
  const double motor_ul = servo_.pump.motor_ul(reading.time_s);
  if (std::abs(error) < kOnTargetShare) on_target_motor_ul_ = motor_ul;
  if (std::abs(motor_ul - on_target_motor_ul_) >
      std::max(kLeastFutileTravelUl, 2 * *reading.volume_mm3))
    throw DoseFault{{StopCause::kDropDoesNotFollow}};
  if (now.held == Held::kTension &&
      std::abs(std::log(*reading.area_mm2 / first_area_mm2_)) > std::log(kMostAreaRatio))
    throw DoseFault{{StopCause::kTensionOutOfReach}};

  double ahead_s = reading.time_s + servo_.lead_s() + tick_s;
  // A motor that stands while it turns round has to stop that much before the peak, and aim at
  // where the reference will be when it runs again.
  const double turn_s = is_cyclic ? drive_.pump.turn_s : 0;
  if (turn_s > 0 && servo_.direction() * (corrected_reference_at(ahead_s + turn_s) -
                                          corrected_reference_at(ahead_s - tick_s)) <
                        0)
    ahead_s += turn_s;
  const double change = reference_at(ahead_s) - reference_at(ahead_s - tick_s);
  if (is_cyclic) learn_harmonics(error, reading.time_s, tick_s);
  const Servo::Course course{corrected_reference_at(ahead_s - tick_s),
                             corrected_reference_at(ahead_s),
                             change > 0   ? 1
                             : change < 0 ? -1
                                          : 0};
  return servo_.rate_for(course, tick_s, tick_s / (tick_s + drive_.pump.lag_s));
}

double StepRunner::corrected_reference_at(double time_s) const {
  double wanted = reference_at(time_s);
  const double turn_rad = 2 * kPi * step().frequency_hz * (time_s - *start_s_);
  for (int k = 0; k < std::ssize(corrections_); ++k)
    wanted += (corrections_[k] * std::polar(1.0, (k + 1) * turn_rad)).real();
  return wanted;
}

// An error that repeats in every cycle is added to the reference, which takes it out.
void StepRunner::learn_harmonics(double error, double time_s, double tick_s) {
  const double cycles = step().frequency_hz * (time_s - *start_s_);
  if (cycles < kFirstCorrectedCycle) return;
  for (int k = 0; k < std::ssize(corrections_); ++k) {
    std::complex<double>& correction = corrections_[k];
    correction += 2 * kHarmonicGainPerCycle / (k + 1) * step().frequency_hz * tick_s * error *
                  std::polar(1.0, -2 * kPi * (k + 1) * cycles);
    // A pump that cannot follow would otherwise be asked for ever more.
    correction /= std::max(1.0, std::abs(correction) / (0.3 * amplitude_));
  }
}

bool StepRunner::is_in_equilibrium(const DropReading& reading) {
  if (!reading.tension_mn_per_m) return false;
  const double window_s = step().window_s;
  constexpr double kPointsInAWindow = 500;
  if (!tensions_.empty() && reading.time_s < tensions_.back()[0] + window_s / kPointsInAWindow)
    return false;
  tensions_.push_back({reading.time_s, *reading.tension_mn_per_m});
  if (tensions_.front()[0] > reading.time_s - window_s) return false;
  while (tensions_[1][0] <= reading.time_s - window_s) tensions_.pop_front();
  LineSums drift;
  for (const auto& [time_s, tension] : tensions_) drift.add(time_s - reading.time_s, tension);
  return std::abs(60 * drift.slope()) < step().drift_mn_per_m_per_min;
}

DoseActivity StepRunner::activity(double time_s) const {
  if (is_done()) return DoseActivity::kDone;
  const DoseStep& now = step();
  if (!start_s_ && index_ > 0 && !programme_[index_ - 1].uses_the_pump())
    return DoseActivity::kWaiting;
  if (now.kind == Kind::kGrow) return DoseActivity::kGrowing;
  if (now.kind == Kind::kShed) return DoseActivity::kShedding;
  if (!start_s_) return index_ == 0 ? DoseActivity::kWaiting : DoseActivity::kHolding;
  if (now.kind == Kind::kTemperature) return DoseActivity::kTempering;
  if (now.kind == Kind::kCompression) return DoseActivity::kOscillating;
  if (now.kind != Kind::kSine)
    return now.kind == Kind::kRamp ? DoseActivity::kMoving : DoseActivity::kHolding;
  const int settling = std::clamp(now.cycles - kFewestMeasuredCycles, 0, kSettlingCycles);
  return (time_s - *start_s_) * now.frequency_hz < settling ? DoseActivity::kSettling
                                                            : DoseActivity::kOscillating;
}

std::optional<double> StepRunner::target_at(double time_s) const {
  return needs_a_drop() && start_s_ ? std::optional(std::exp(reference_at(time_s))) : std::nullopt;
}

double StepRunner::remaining_s(double time_s) const {
  double seconds = start_s_ ? -std::clamp(time_s - *start_s_, 0.0, step().seconds) : 0;
  for (std::size_t i = index_; i < programme_.size(); ++i) seconds += programme_[i].seconds;
  return seconds;
}

}  // namespace tensio
