#include "control/servo.h"

#include <algorithm>
#include <cmath>

#include "common/line_sums.h"

namespace tensio {
namespace {

constexpr double kQuickestS = 0.3;
constexpr double kSlopeSlowness = 15;

// The loop's time constant until the delay is known. Any quicker, and a delay of half a second
// would make it ring.
constexpr double kCautiousS = 0.6;

// A film's modulus is not known beforehand. Taking it for this, and going slowly, stays stable for
// films that are ten times stiffer.
constexpr double kAssumedModulusMnPerM = 50;
constexpr double kTensionSlowness = 6;

// An overshoot, as through a backlash that is less than was learnt, must not make the motor hunt.
// In a hold, each reversal that soon answers another doubles the error that a reversal takes, until
// the overshoot lies within it.
constexpr double kSoonS = 2;
constexpr double kSoonLeads = 4;
constexpr double kWidestReversalFactor = 32;

// Where the reference goes on the same way, a drop that is ahead of it only has to wait.
constexpr double kShareAgainstTheReference = 0.03;

// Slack is taken up over a few ticks, so that a late one does not overshoot.
constexpr double kSlackShare = 0.8;

constexpr double kWindowPeriods = 1.5;
constexpr double kFirstLessonPeriods = 0.05;
constexpr double kLessonPeriods = 0.5;
constexpr double kShortestLessonS = 0.25;

}  // namespace

void Servo::Follower::add(double reading, double elapsed_s, double time_constant_s) {
  const double share = 1 - std::exp(-elapsed_s / time_constant_s);
  const double surprise = reading - after(elapsed_s);
  level = after(elapsed_s) + share * surprise;
  slope_per_s += share * surprise / (kSlopeSlowness * time_constant_s);
}

double Servo::exponent() const {
  return held_ == Held::kArea ? area_exponent_ : held_ == Held::kVolume ? 1 : tension_exponent_;
}

double Servo::offset_of(const DropReading& reading) const {
  return *reading.volume_mm3 -
         pump.traits().gain * pump.plunger_ul(reading.time_s - pump.traits().delay_s);
}

double Servo::shape_of(const DropReading& reading) const {
  return std::log(*reading.volume_mm3) - std::log(*reading.value_of(held_)) / exponent();
}

void Servo::take_hold(Held held, const DropReading& reading) {
  held_ = held;
  hold_ = {};
  last_ = reading;
  if (held == Held::kTension)
    tension_exponent_ = area_exponent_ * kAssumedModulusMnPerM / *reading.tension_mn_per_m;
  offset_ul_.level = offset_of(reading);
  shape_ = {shape_of(reading), 0};
}

void Servo::observe(const DropReading& reading, double period_s) {
  const double elapsed_s = reading.time_s - last_.time_s;
  last_ = reading;
  pump.observe(reading.time_s, *reading.volume_mm3);
  sizes_.push_back({reading.time_s, std::log(*reading.volume_mm3), std::log(*reading.area_mm2)});
  if (elapsed_s <= 0) return;
  const double time_constant_s = std::max(kQuickestS, 2 * (lead_s() + elapsed_s));
  offset_ul_.add(offset_of(reading), elapsed_s,
                 std::max(time_constant_s, pump.has_learnt() ? 0 : kCautiousS));
  shape_.add(shape_of(reading), elapsed_s,
             time_constant_s * (held_ == Held::kTension ? kTensionSlowness : 1));
  const double lesson_s = period_s * (pump.has_learnt() ? kLessonPeriods : kFirstLessonPeriods);
  if (reading.time_s > learnt_s_ + std::max(lesson_s, kShortestLessonS)) learn(reading, period_s);
}

void Servo::learn(const DropReading& reading, double period_s) {
  learnt_s_ = reading.time_s;
  while (sizes_.front()[0] < reading.time_s - kWindowPeriods * period_s) sizes_.pop_front();
  if (!pump.learn(kWindowPeriods * period_s)) return;
  offset_ul_ = {offset_of(reading), pump.drift_ul_per_s()};

  LineSums sizes;
  for (const auto& [time_s, volume, area] : sizes_) sizes.add(volume, area);
  const double lag = shape_.level - shape_of(reading);
  area_exponent_ = std::clamp(sizes.slope(), 0.2, 1.5);
  shape_.level = shape_of(reading) + lag;
}

void Servo::turn_round(double now_s) {
  direction_ = -direction_;
  if (hold_.reversed_s && now_s < *hold_.reversed_s + kSoonS + kSoonLeads * lead_s())
    hold_.reversal_share =
        std::min(2 * hold_.reversal_share, kWidestReversalFactor * kReversalShare);
  hold_.reversed_s = now_s;
}

double Servo::rate_for(const Course& course, double tick_s, double catching_up) {
  const double wanted = course.to;
  const int heading = course.heading;
  const PumpTraits& traits = pump.traits();
  const double ahead_s = tick_s + lead_s();
  const double now_s = last_.time_s + latency_s;
  const double volume_mm3 = std::exp(shape_.after(ahead_s) + wanted / exponent());
  const double plunger_ul = pump.plunger_ul(now_s);
  const double whole_move_ul = (volume_mm3 - offset_ul_.after(ahead_s)) / traits.gain - plunger_ul;
  const double course_ul =
      -volume_mm3 * std::expm1((course.from - wanted) / exponent()) / traits.gain;
  const double move_ul = whole_move_ul - (1 - catching_up) * (whole_move_ul - course_ul);
  if (hold_.wanted != wanted) hold_ = {wanted};
  const double least_share = heading == 0            ? hold_.reversal_share
                             : heading == direction_ ? kShareAgainstTheReference
                                                     : 0;
  if ((heading == 0 ? whole_move_ul : move_ul) * direction_ < -least_share * volume_mm3)
    turn_round(now_s);
  // Rounding must not give it the other sign, which would turn the motor round.
  const double slack_ul =
      direction_ * std::max(direction_ * (plunger_ul - (direction_ < 0 ? traits.backlash_ul : 0) -
                                          pump.motor_ul(now_s)),
                            0.0);
  return (kSlackShare * catching_up * slack_ul + (move_ul * direction_ > 0 ? move_ul : 0)) / tick_s;
}

}  // namespace tensio
