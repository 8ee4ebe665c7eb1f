// What every pump offers the doser. A driver believes what its device reports and what the clock
// says, never what it last sent.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <string>
#include <vector>

#include "common/numbers.h"
#include "model/diagnostics.h"
#include "model/pump_abilities.h"

namespace tensio {

// Thrown by `set_rate` when it leaves its commands unsent because a stop is waiting.
struct PumpGaveWay {};

// One thread at a time. Errors, and the pump's alarms, are UserError; after one, call `stop`.
class Pump {
 public:
  virtual ~Pump() = default;

  // Positive makes the drop larger. At 0 a motor that is running may crawl at its least rate. It
  // has to be called about ten times a second, even with the same rate.
  virtual void set_rate(double rate_ul_per_s) = 0;

  // If it returns, the device has just reported that it stands still. It has to be called a few
  // times a second at rest: that is how a start at the keypad is noticed, and how a pump that was
  // unplugged is found and set up again.
  virtual void stop() = 0;

  // The plunger's travel since the device was opened, whoever moved it.
  [[nodiscard]] virtual double travel_ul() const = 0;

  // The most by which the travel may be wrong, as after the device has lost its count.
  [[nodiscard]] virtual double doubt_ul() const { return 0; }

  // The longest that a rate can last, if tensio crashes or hangs or the cable is pulled.
  [[nodiscard]] virtual double coast_s() const = 0;

  [[nodiscard]] virtual PumpAbilities abilities() const { return {}; }

  // This is false from when the device falls silent, loses its power or is unplugged, until it is
  // back.
  [[nodiscard]] virtual bool is_in_touch() const { return true; }

  // Notices about the device's settings that its user should see.
  [[nodiscard]] virtual std::vector<Diagnostic> remarks() const { return {}; }

  // Notices of what the driver has changed on the device since the last call. Each is given once.
  virtual std::vector<Diagnostic> take_notices() { return {}; }

  // Any thread may set this. A `set_rate` of several commands then gives way before the next.
  std::atomic<bool> stop_is_waiting = false;

 protected:
  void give_way_to_a_stop() const {
    if (stop_is_waiting) throw PumpGaveWay{};
  }
};

struct PumpSettings {
  std::string device;
  int baud = 0;  // 0 for the usual one of its model
  int address = 0;
  std::string axis = "X";  // of a GRBL board; "-X" if that direction infuses
  double syringe_mm = 0;   // inner diameter
  double most_rate_ul_per_s = 0;

  [[nodiscard]] double bore_mm2() const { return kPi / 4 * square(syringe_mm); }
  bool operator==(const PumpSettings&) const = default;
};

// Estimates a plunger's place between its device's reports, by the clock.
struct Odometer {
  // The device ends the motion by itself at `end_s`.
  void set_rate(double time_s, double new_ul_per_s, double end_s = INFINITY) {
    *this = {at(time_s), new_ul_per_s, time_s, end_s};
  }

  [[nodiscard]] double at(double time_s) const {
    return travel_ul + rate_ul_per_s * std::max(std::min(time_s, until_s) - since_s, 0.0);
  }

  double travel_ul = 0;  // at `since_s`
  double rate_ul_per_s = 0;
  double since_s = 0;
  double until_s = 0;
};

// Everywhere that a plunger may be, if nothing more is heard of it.
struct PlungerRange {
  explicit PlungerRange(double place_ul = 0) : least_ul(place_ul), most_ul(place_ul) {}

  void include(double place_ul) {
    least_ul = std::min(least_ul, place_ul);
    most_ul = std::max(most_ul, place_ul);
  }
  [[nodiscard]] double middle_ul() const { return (least_ul + most_ul) / 2; }
  [[nodiscard]] double doubt_ul() const { return (most_ul - least_ul) / 2; }

  double least_ul;
  double most_ul;
};

// The time that a device takes to answer one kind of command. It is the median of the last few
// times, so that one late reply changes no plan.
class ReplyTime {
 public:
  void add(double seconds) {
    if (times_s_.size() == kKept) times_s_.erase(times_s_.begin());
    times_s_.push_back(seconds);
    std::vector<double> sorted = times_s_;
    std::ranges::sort(sorted);
    median_s_ = sorted[(sorted.size() - 1) / 2];
  }
  [[nodiscard]] double seconds() const { return median_s_; }

 private:
  static constexpr std::size_t kKept = 9;
  std::vector<double> times_s_;
  double median_s_ = 0;
};

}  // namespace tensio
