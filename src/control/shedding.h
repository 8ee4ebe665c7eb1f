// Counts the drops that fall while the pump pushes them off on purpose. A fall counts when a much
// smaller drop is seen after a large one, so a camera that goes dark counts none.
#pragma once

#include "control/servo.h"

namespace tensio {

class Shedding {
 public:
  Shedding(const DoseStep& step, double travel_ul)
      : step_(step), start_ul_(travel_ul), seen_ul_(travel_ul) {}

  // The rate, or nothing once enough drops have fallen. `coast_s` is how long it may last. Throws
  // DoseFault.
  std::optional<double> rate_for(const DropReading& reading, double travel_ul, double coast_s);

 private:
  void count(const DropReading& reading);

  DoseStep step_;
  double start_ul_;
  double seen_ul_;                  // the travel at which a drop was last seen
  std::deque<DropReading> recent_;  // the last few with a volume
  double largest_mm3_ = 0;          // since the last fall
  double heaviest_mm3_ = 0;         // of them all
  int fallen_ = 0;
  std::size_t resting_sightings_ = 0;
};

}  // namespace tensio
