// What a pump can do, and how quickly. Its driver measures the times, and the doser plans by them.
#pragma once

namespace tensio {

struct PumpAbilities {
  double tick_s = 0;  // from one change of rate to the next, at the least
  double lag_s = 0;   // from asking for a rate until the motor has it
  double turn_s = 0;  // that turning round takes beyond that, mostly at a standstill
  bool withdraws = true;
};

}  // namespace tensio
