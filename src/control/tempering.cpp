#include "control/tempering.h"

namespace tensio {

Tempering::Tempering(const DoseStep& step, Heat& heat, double time_s)
    : step_(step), heat_(heat), deadline_s_(time_s + step.seconds), next_picture_s_(time_s) {
  heat.aim(step.celsius, step.steadiness);
}

bool Tempering::is_over(double time_s) {
  // Pictures would carry the wrong temperature, so the programme does not go on.
  if (time_s > deadline_s_ + pictures_ * step_.picture_s) {
    if (heat_.owes_a_picture()) throw DoseFault{{StopCause::kStaleSamples}};
    throw DoseFault{{StopCause::kNotSteady, step_.celsius, step_.seconds}};
  }
  if (heat_.owes_a_picture() || time_s < next_picture_s_ || !heat_.state().is_steady) return false;
  if (pictures_ == step_.pictures) return true;
  heat_.ask_for_picture(step_.trigger);
  ++pictures_;
  next_picture_s_ = time_s + step_.picture_s;
  return false;
}

}  // namespace tensio
