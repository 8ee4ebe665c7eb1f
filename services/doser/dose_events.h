// Between the doser and the messages.
#pragma once

#include "control/doser.h"
#include "events/events.h"

namespace tensio {

class DropReader {
 public:
  DropReading read(const v1::Sample& sample);

 private:
  // Working the limit out takes milliseconds, and it hardly changes.
  double rim_radius_ = 0;
  double volume_per_radius_ = 0;
};

void fill(const DoseState& state, v1::Dose& dose);

}  // namespace tensio
