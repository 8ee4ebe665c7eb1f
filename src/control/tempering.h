// A step that goes to a temperature, waits until it is steady, and takes its pictures.
#pragma once

#include "control/programme.h"

namespace tensio {

class Tempering {
 public:
  // The constructor sets the target. The thermostat has to outlive this object.
  Tempering(const DoseStep& step, Heat& heat, double time_s);

  // Throws DoseFault if the step's time runs out.
  bool is_over(double time_s);

 private:
  DoseStep step_;
  Heat& heat_;
  double deadline_s_;
  double next_picture_s_;
  int pictures_ = 0;
};

}  // namespace tensio
