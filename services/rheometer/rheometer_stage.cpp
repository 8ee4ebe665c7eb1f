#include "rheometer/rheometer_stage.h"

#include "common/stop_signal.h"

namespace tensio {

RheometerStage::RheometerStage(EventSink sink)
    : sink_(std::move(sink)), rheometer_([this](const Modulus& modulus) { publish(modulus); }) {}

void RheometerStage::handle(const v1::Event& event) {
  if (event.has_end()) {
    finish();
    sink_(event);
  }
  if (!event.has_sample() || !event.sample().has_time_s()) return;
  const v1::Sample& sample = event.sample();
  if (source_.empty()) source_ = sample.source();
  if (sample.has_tension_mn_per_m() && sample.has_area_mm2()) {
    rheometer_.add(
        {sample.time_s(), sample.tension_mn_per_m(), sample.area_mm2(), sample.residual_px()});
  } else {
    rheometer_.advance_to(sample.time_s());
  }
}

void RheometerStage::finish() {
  rheometer_.finish();
  source_.clear();
}

void RheometerStage::publish(const Modulus& modulus) {
  v1::Event event;
  v1::Modulus& out = *event.mutable_modulus();
  out.set_provisional(modulus.provisional);
  out.set_start_s(modulus.start_s);
  out.set_end_s(modulus.end_s);
  out.set_cycles(modulus.cycles);
  out.set_frequency_hz(modulus.frequency_hz);
  out.set_frequency_sd_hz(modulus.frequency_sd_hz);
  out.set_modulus_mn_per_m(modulus.modulus_mn_per_m);
  out.set_modulus_sd_mn_per_m(modulus.modulus_sd_mn_per_m);
  if (modulus.phase_deg) out.set_phase_deg(*modulus.phase_deg);
  if (modulus.phase_sd_deg) out.set_phase_sd_deg(*modulus.phase_sd_deg);
  out.set_storage_mn_per_m(modulus.storage_mn_per_m);
  out.set_storage_sd_mn_per_m(modulus.storage_sd_mn_per_m);
  out.set_loss_mn_per_m(modulus.loss_mn_per_m);
  out.set_loss_sd_mn_per_m(modulus.loss_sd_mn_per_m);
  out.set_mean_tension_mn_per_m(modulus.mean_tension_mn_per_m);
  out.set_strain_amplitude(modulus.strain_amplitude);
  out.set_source(source_);
  for (const std::string& warning : modulus.warnings) out.add_warnings(warning);
  sink_(event);
}

void run_rheometer(Subscriber& samples, Publisher& moduli, Until until) {
  std::string run_id;
  RheometerStage stage([&](const v1::Event& event) { moduli.publish(event, run_id); });
  v1::Event event;
  while (until == Until::kEndOfRun || !stop_requested()) {
    if (!samples.receive(event, std::chrono::milliseconds(50))) continue;
    if (event.run_id() != run_id) {
      stage.finish();  // the last tracker died without an End
      run_id = event.run_id();
    }
    stage.handle(event);
    if (event.has_end() && until != Until::kStop) return;
  }
  stage.finish();
}

}  // namespace tensio
