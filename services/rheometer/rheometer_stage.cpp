#include "rheometer/rheometer_stage.h"

#include "common/drop_limits.h"
#include "common/text_file.h"
#include "formats/sample_effects.h"
#include "rheometer/result_events.h"
#include "settings/calibration_file.h"
#include "settings/settings_file.h"

namespace tensio {
namespace {

// The film is not yet what is to be measured.
bool is_left_out(DoseActivity activity) {
  return activity == DoseActivity::kSettling || activity == DoseActivity::kShedding ||
         activity == DoseActivity::kGrowing;
}

}  // namespace

Options rheometer_options(RheometerSettings& settings) {
  return {
      viscosity_option(settings.facts.viscosity_mpa_s),
      {"delta-rho", "KG_M3",
       "Density difference, for inertia, if the samples do not say (default: as in air)",
       number_into(settings.facts.delta_rho_kg_per_m3, kLeastDeltaRhoKgPerM3, kMostDensityKgPerM3)},
      {"calibration", "FILE",
       "A blank, whose inertia and drag are taken off (default: the tracker's)",
       [&settings](const std::string& path) {
         settings.facts.flow =
             parse_calibration(read_text_file(path, kLargestSettingsBytes), path).flow;
       }}};
}

RheometerStage::RheometerStage(const RheometerSettings& settings, EventSink sink)
    : sink_(std::move(sink)),
      given_(settings.facts),
      rheometer_(listeners(settings.running_estimates), settings.facts) {
  if (settings.thermal) thermal_.emplace();
}

template <typename Result, typename Message>
void RheometerStage::publish(const Result& result, Message* (v1::Event::*payload)()) {
  v1::Event event;
  Message& message = *(event.*payload)();
  fill(result, message);
  message.set_source(source_);
  sink_(event);
}

Rheometer::Listeners RheometerStage::listeners(bool running_estimates) {
  Rheometer::Listeners listeners;
  if (running_estimates)
    listeners.on_running_estimate = [this](const Modulus& modulus) {
      publish(modulus, &v1::Event::mutable_modulus);
    };
  listeners.on_cycle = [this](const Modulus& cycle) { publish(cycle, &v1::Event::mutable_cycle); };
  listeners.on_step = [this](const StepResponse& step) { publish(step, &v1::Event::mutable_step); };
  listeners.on_burst = [this](const Modulus& modulus) {
    constexpr std::size_t kMostBurstsInASweep = 500;
    if (bursts_.size() == kMostBurstsInASweep) bursts_.erase(bursts_.begin());
    bursts_.push_back(modulus);
    publish(modulus, &v1::Event::mutable_modulus);
  };
  return listeners;
}

void RheometerStage::add(const Reading& reading, std::string_view source) {
  if (source_.empty()) source_ = source;
  if (!is_left_out(dose_activity_)) rheometer_.add(reading);
}

void RheometerStage::handle(const v1::Event& event) {
  if (closes_a_burst(event)) finish();
  if (event.has_end()) dose_activity_ = DoseActivity::kIdle;
  if (thermal_) thermal_->handle(event);
  if (event.has_settings()) {
    const v1::Settings& settings = event.settings();
    DropFacts& facts = rheometer_.facts() = given_;
    if (!facts.delta_rho_kg_per_m3 && settings.has_delta_rho_kg_per_m3())
      facts.delta_rho_kg_per_m3 = settings.delta_rho_kg_per_m3();
    if (!facts.viscosity_mpa_s && settings.has_viscosity_mpa_s())
      facts.viscosity_mpa_s = settings.viscosity_mpa_s();
    if (facts.flow.points.empty() && !settings.calibration().empty())
      facts.flow = parse_calibration(settings.calibration(), "the tracker's calibration").flow;
  }
  if (event.has_dose()) follow_doser(dose_activity_named(event.dose().state()));
  if (!event.has_sample() || !event.sample().has_time_s() || is_left_out(dose_activity_)) return;
  const v1::Sample& sample = event.sample();
  if (sample.has_base_diameter_mm()) rheometer_.facts().holder_mm = sample.base_diameter_mm();
  if (sample.has_tension_mn_per_m() && sample.has_area_mm2()) {
    add({sample.time_s(), sample.tension_mn_per_m(), sample.area_mm2(), sample.residual_px(), 1,
         effects_in(sample), warnings_in(sample)},
        sample.source());
  } else {
    rheometer_.advance_to(sample.time_s());
  }
}

// The doser knows where its sines start and end, which the area alone shows only roughly.
void RheometerStage::follow_doser(DoseActivity activity) {
  if (activity != dose_activity_ &&
      (dose_activity_ == DoseActivity::kOscillating || is_left_out(activity)))
    rheometer_.finish();
  dose_activity_ = activity;
}

void RheometerStage::finish() {
  rheometer_.finish();
  for (const RelaxationFit& fit : fit_relaxation_models(bursts_))
    publish(fit, &v1::Event::mutable_relaxation);
  for (const LinearRange& range : linear_ranges(bursts_))
    publish(range, &v1::Event::mutable_linear_range);
  if (thermal_) thermal_->finish(sink_);
  bursts_.clear();
  source_.clear();
}

}  // namespace tensio
