// What every pump offers the doser. A driver believes what its device reports and what the clock
// says, never what it last sent.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "common/numbers.h"

namespace tensio {

// One thread at a time. Errors, and the pump's alarms, are UserError; after one, call `stop`.
class Pump {
 public:
  virtual ~Pump() = default;

  // Positive makes the drop larger. At 0 a motor that is running may crawl at its least rate. It
  // has to be called about ten times a second, even with the same rate.
  virtual void set_rate(double rate_ul_per_s) = 0;

  // If it returns, the device has just reported that it stands still. It has to be called a few
  // times a second at rest: that is how a start at the keypad is noticed.
  virtual void stop() = 0;

  // From where it was opened, whoever moved it.
  [[nodiscard]] virtual double travel_ul() const = 0;

  // By how much that may be wrong, after the device has lost its count.
  [[nodiscard]] virtual double doubt_ul() const { return 0; }

  // The longest that a rate can last, if tensio crashes or hangs or the cable is pulled.
  [[nodiscard]] virtual double coast_s() const = 0;
};

struct PumpSettings {
  std::string device;
  int baud = 0;  // 0 for the usual one of its model
  int address = 0;
  std::string axis = "X";  // of a GRBL board; "-X" if that direction infuses
  double syringe_mm = 0;   // inner diameter
  double most_rate_ul_per_s = 0;

  [[nodiscard]] double bore_mm2() const { return kPi / 4 * square(syringe_mm); }
};

// Where a plunger is between its device's reports, by the clock.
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

}  // namespace tensio
