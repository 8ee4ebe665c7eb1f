#pragma once

namespace tensio {

// One thread at a time. Errors, and the pump's alarms, are UserError.
class Pump {
 public:
  virtual ~Pump() = default;

  // Positive makes the drop larger. It has to be called a few times a second, even with the same
  // rate: that is how alarms are noticed, and a pump may stop by itself otherwise.
  virtual void set_rate(double rate_ul_per_s) = 0;
};

}  // namespace tensio
