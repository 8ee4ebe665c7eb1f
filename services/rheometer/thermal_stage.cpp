#include "rheometer/thermal_stage.h"

#include <utility>

#include "rheometer/result_events.h"

namespace tensio {

void ThermalStage::handle(const v1::Event& event) {
  const v1::Sample& sample = event.sample();
  if (!sample.has_temperature_c() || !sample.has_volume_mm3()) return;
  // On its way to a temperature the drop lags behind the sensor.
  if (sample.has_temperature_steady() && !sample.temperature_steady()) return;
  ThermalReading reading{sample.temperature_c(), sample.volume_mm3()};
  if (sample.has_tension_mn_per_m()) {
    reading.tension_mn_per_m = sample.tension_mn_per_m();
    reading.tension_uncertainty_mn_per_m = sample.tension_uncertainty_mn_per_m();
  }
  if (sample.has_density_kg_per_m3()) reading.density_kg_per_m3 = sample.density_kg_per_m3();
  series_.add(reading);
}

void ThermalStage::finish(const EventSink& sink) {
  const std::optional<ThermalTrend> trend = std::exchange(series_, {}).trend();
  if (!trend) return;
  v1::Event event;
  v1::Thermal& out = *event.mutable_thermal();
  out.set_reference_c(trend->reference_c);
  if (trend->tension_mn_per_m) {
    out.set_tension_mn_per_m(trend->tension_mn_per_m->value);
    out.set_tension_slope_mn_per_m_k(trend->tension_slope_mn_per_m_k->value);
    if (const double sd = trend->tension_slope_mn_per_m_k->sd; sd > 0)
      out.set_tension_slope_sd_mn_per_m_k(sd);
    if (const double whole = trend->tension_slope_uncertainty_mn_per_m_k; whole > 0)
      out.set_tension_slope_uncertainty_mn_per_m_k(whole);
  }
  out.set_volume_mm3(trend->volume_mm3.value);
  out.set_expansion_per_k(trend->expansion_per_k.value);
  if (trend->expansion_per_k.sd > 0) out.set_expansion_sd_per_k(trend->expansion_per_k.sd);
  if (trend->density_kg_per_m3) out.set_density_kg_per_m3(*trend->density_kg_per_m3);
  add_warnings(trend->warnings, out);
  for (const ThermalReading& reading : trend->steps) {
    v1::Thermal::Step& step = *out.add_steps();
    step.set_temperature_c(reading.temperature_c);
    step.set_frames(reading.frames);
    step.set_volume_mm3(reading.volume_mm3);
    if (reading.tension_mn_per_m) {
      step.set_tension_mn_per_m(*reading.tension_mn_per_m);
      step.set_tension_uncertainty_mn_per_m(*reading.tension_uncertainty_mn_per_m);
    }
    if (reading.density_kg_per_m3) step.set_density_kg_per_m3(*reading.density_kg_per_m3);
  }
  sink(event);
}

}  // namespace tensio
