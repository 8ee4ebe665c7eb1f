// Gives each frame its temperature: from its file's name, a table, or the latest live reading.
#pragma once

#include <mutex>

#include "common/clocks.h"
#include "setup/tracker_settings.h"
#include "tables/temperature_table.h"

namespace tensio {

class Thermometer {
 public:
  // Make it before anything is measured. Throws UserError if a file's name should have a
  // temperature and has none.
  Thermometer(ThermometerSettings settings, const Input& input, const Clock& clock);

  // Any thread may report. Frames get this temperature until the next report, but for no longer
  // than `valid_s`.
  void report(double celsius, double valid_s);

  // A temperature that was recorded with the frame stays, unless the settings give another.
  void stamp(Frame& frame);

 private:
  ThermometerSettings settings_;
  const Clock& clock_;
  std::map<std::string, double, std::less<>> by_source_;
  std::mutex mutex_;
  std::optional<double> live_c_;
  double live_until_s_ = 0;
};

}  // namespace tensio
