#include "doser/dose_events.h"

#include <cmath>

#include "common/text.h"
#include "model/geometry.h"
#include "shape/hanging_limit.h"

namespace tensio {

DropReading DropReader::read(const v1::Sample& sample) {
  DropReading reading{.time_s = sample.time_s()};
  if (sample.reason().empty() && !sample.geometry().empty())
    reading.hangs = sample.geometry() == name_of(Geometry::kPendant) ||
                    sample.geometry() == name_of(Geometry::kRising);
  if (!sample.has_volume_mm3() || !(sample.volume_mm3() > 0)) return reading;
  reading.area_mm2 = sample.area_mm2();
  reading.volume_mm3 = sample.volume_mm3();
  if (sample.has_tension_mn_per_m()) reading.tension_mn_per_m = sample.tension_mn_per_m();
  if (!sample.has_worthington()) return reading;
  reading.worthington = sample.worthington();

  // The shape alone gives the capillary length, so this needs no density. A drop too round to give
  // it is also far from falling.
  constexpr double kRoundestWorthington = 0.25;
  if (sample.worthington() < kRoundestWorthington) return reading;
  const double length_mm = sample.apex_radius_mm() / std::sqrt(sample.bond());
  const double rim_radius = sample.base_diameter_mm() / 2 / length_mm;
  if (!(std::abs(rim_radius / rim_radius_ - 1) < 0.05)) {
    rim_radius_ = rim_radius;
    volume_per_radius_ = largest_hanging_volume(rim_radius) / rim_radius;
  }
  if (volume_per_radius_ > 0)
    reading.falling_volume_mm3 = volume_per_radius_ * rim_radius * std::pow(length_mm, 3);
  return reading;
}

void fill(const DoseState& state, v1::Dose& dose) {
  dose.mutable_state()->assign(name_of(state.activity));
  dose.set_rate_ul_per_s(state.rate_ul_per_s);
  dose.set_travel_ul(state.travel_ul);
  dose.set_fault(state.fault ? valid_utf8(state.fault->text()) : "");
  if (state.steps > 0) dose.set_steps(state.steps);
  if (state.step > 0) dose.set_step(state.step);
  dose.set_step_text(state.step_text);
  if (state.skin_reference) dose.set_skin_reference(true);
  if (state.target) dose.set_target(*state.target);
  if (state.cut_amplitude) {
    dose.set_asked_amplitude((*state.cut_amplitude)[0]);
    dose.set_allowed_amplitude((*state.cut_amplitude)[1]);
  }
  if (state.remaining_s) dose.set_remaining_s(*state.remaining_s);
  if (state.total_s) dose.set_total_s(*state.total_s);
  if (!state.learnt) return;
  dose.set_backlash_ul(state.learnt->backlash_ul);
  dose.set_delay_s(state.learnt->delay_s);
}

}  // namespace tensio
