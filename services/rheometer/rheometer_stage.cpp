#include "rheometer/rheometer_stage.h"

#include <utility>

#include "common/drop_limits.h"
#include "common/text_file.h"
#include "formats/sample_effects.h"
#include "model/densities.h"
#include "present/result.h"
#include "rheometer/result_events.h"
#include "settings/calibration_file.h"
#include "settings/settings_file.h"
#include "settings/solution_options.h"
#include "setup/settings_message.h"

namespace tensio {
namespace {

// The film is not yet what is to be measured.
bool is_left_out(DoseActivity activity) {
  return activity == DoseActivity::kSettling || activity == DoseActivity::kShedding ||
         activity == DoseActivity::kGrowing;
}

bool is_at_rest(DoseActivity activity) {
  return !is_left_out(activity) && activity != DoseActivity::kDosing &&
         activity != DoseActivity::kMoving && activity != DoseActivity::kOscillating &&
         activity != DoseActivity::kTempering;
}

}  // namespace

void publish_sweeps(const std::vector<Modulus>& bursts, const std::string& source,
                    const EventSink& sink) {
  v1::Event event;
  const auto send = [&](const auto& result, auto& message) {
    message.Clear();
    fill(result, message);
    message.set_source(source);
    sink(event);
  };
  for (const RelaxationFit& fit : fit_relaxation_models(bursts))
    send(fit, *event.mutable_relaxation());
  for (const LinearRange& range : linear_ranges(bursts)) send(range, *event.mutable_linear_range());
}

Options rheometer_options(RheometerSettings& settings) {
  return {
      viscosity_option(settings.facts.viscosity_mpa_s),
      {"delta-rho", "KG_M3", "Density difference, for inertia, if the samples do not say",
       number_into(settings.facts.delta_rho_kg_per_m3, kLeastDeltaRhoKgPerM3, kMostDensityKgPerM3)
           .in("kg/m³")
           .or_else("as in air")},
      {"calibration", "FILE",
       "A blank, whose inertia and drag are taken off (default: the tracker's)",
       parsed_by(
           [&settings](const std::string& path) {
             settings.facts.flow =
                 parse_calibration(read_text_file(path, kLargestSettingsBytes), path).flow;
           },
           OptionValue::Type::kFile)}};
}

RheometerStage::RheometerStage(const RheometerSettings& settings, EventSink sink)
    : sink_(std::move(sink)),
      given_(settings),
      kinetics_(settings.running_estimates, [this](const v1::Event& event) { sink_(event); }),
      skin_(settings.running_estimates, [this](const v1::Event& event) { sink_(event); }),
      rheometer_(listeners(settings.running_estimates), settings.facts) {
  if (settings.thermal) thermal_.emplace();
  kinetics_.celsius = celsius_ = settings.celsius;
  kinetics_.curvature_per_m = settings.curvature_per_m;
  kinetics_.isotherm = settings.isotherm;
  kinetics_.fits_diffusion = settings.fits_diffusion;
  if (settings.kinetics == RheometerSettings::Kinetics::kOfAnyRest) {
    kinetics_.least_s = 0;
    kinetics_.fewest_readings = kFewestKineticReadings;
  }
  take_settings({});
}

template <typename Result, typename Message>
void RheometerStage::publish(const Result& result, Message* (v1::Event::*payload)()) {
  v1::Event event;
  Message& message = *(event.*payload)();
  fill(result, message);
  message.set_source(source_);
  if (amplitude_cut_ && event.has_modulus()) message.add_warnings(amplitude_cut_->text());
  sink_(event);
}

Rheometer::Listeners RheometerStage::listeners(bool running_estimates) {
  Rheometer::Listeners listeners;
  if (running_estimates)
    listeners.on_running_estimate = [this](const Modulus& modulus) {
      publish(modulus, &v1::Event::mutable_modulus);
      skin_.measure_burst(modulus);
    };
  listeners.on_cycle = [this](const Modulus& cycle) {
    kinetics_.close_at(cycle.start_s);
    publish(cycle, &v1::Event::mutable_cycle);
  };
  listeners.on_step = [this](const StepResponse& step) {
    kinetics_.close_at(step.moved_s);
    publish(step, &v1::Event::mutable_step);
  };
  listeners.on_compression = [this](const Compression& curve) { publish_compression(curve); };
  listeners.on_left_out = [this](double from_s, double to_s, double share) {
    v1::Event event;
    event.mutable_notice()->set_time_s(from_s);
    event.mutable_notice()->set_text(
        Diagnostic(Notice::kLeftOut, from_s, to_s, 100 * share).text());
    sink_(event);
  };
  listeners.on_burst = [this](const Modulus& modulus) {
    constexpr std::size_t kMostBurstsInASweep = 500;
    if (bursts_.size() == kMostBurstsInASweep) bursts_.erase(bursts_.begin());
    bursts_.push_back(modulus);
    kinetics_.close_at(modulus.start_s);
    publish(modulus, &v1::Event::mutable_modulus);
    skin_.measure_burst(modulus);
  };
  return listeners;
}

void RheometerStage::publish_compression(const Compression& curve) {
  // Evaporation is a ramp from the start, and only gets a warning.
  if (kinetics_.rested_until(curve.start_s)) kinetics_.close_at(curve.start_s);
  const Solution& solution = kinetics_.solution;
  v1::Event event;
  fill(curve,
       solution.solvent_tension_mn_per_m.value_or(
           water_tension_mn_per_m(celsius_.value_or(solution.celsius))),
       *event.mutable_compression());
  event.mutable_compression()->set_source(source_);
  sink_(event);
}

void RheometerStage::add(const Reading& reading, std::string_view source,
                         const SurfaceFacts& surface) {
  if (source_.empty()) source_ = source;
  if (is_left_out(dose_activity_)) return;
  if (surface.celsius && !given_.celsius) celsius_ = surface.celsius;
  rheometer_.add(reading);
  if (given_.kinetics != RheometerSettings::Kinetics::kOff && is_at_rest(dose_activity_))
    kinetics_.add(reading, surface, source, !rheometer_.is_in_a_burst());
}

void RheometerStage::take_settings(const v1::Settings& settings) {
  skin_.take_settings(settings);
  DropFacts& facts = rheometer_.facts() = given_.facts;
  if (!facts.delta_rho_kg_per_m3 && settings.has_delta_rho_kg_per_m3())
    facts.delta_rho_kg_per_m3 = settings.delta_rho_kg_per_m3();
  if (!facts.viscosity_mpa_s && settings.has_viscosity_mpa_s())
    facts.viscosity_mpa_s = settings.viscosity_mpa_s();
  if (facts.flow.points.empty() && !settings.calibration().empty())
    facts.flow = parse_calibration(settings.calibration(), "the tracker's calibration").flow;
  Solution& solution = kinetics_.solution = {};
  set_options_in(settings, solution_options(solution));
  const Solution& own = given_.solution;
  if (own.concentration_mmol_per_l)
    solution.concentration_mmol_per_l = own.concentration_mmol_per_l;
  if (own.solvent_tension_mn_per_m)
    solution.solvent_tension_mn_per_m = own.solvent_tension_mn_per_m;
  if (own.ions > 0) solution.ions = own.ions;
}

void RheometerStage::handle(const v1::Event& event) {
  if (closes_a_burst(event)) finish();
  if (event.has_end() || event.has_seek()) skin_.begin_surface();
  if (event.has_end()) dose_activity_ = DoseActivity::kIdle;
  if (event.has_end()) amplitude_cut_.reset();
  if (thermal_) thermal_->handle(event);
  if (event.has_settings()) take_settings(event.settings());
  if (event.has_dose()) {
    follow_doser(dose_activity_named(event.dose().state()));
    follow_amplitude(event.dose());
    skin_.follow_mark(event.dose().skin_reference());
  }
  if (!event.has_sample() || !event.sample().has_time_s() || is_left_out(dose_activity_)) return;
  const v1::Sample& sample = event.sample();
  skin_.add(sample, rheometer_.is_in_a_burst());
  if (sample.has_base_diameter_mm()) rheometer_.facts().holder_mm = sample.base_diameter_mm();
  if (sample.has_tension_mn_per_m() && sample.has_area_mm2()) {
    add({sample.time_s(), sample.tension_mn_per_m(), sample.area_mm2(), sample.residual_px(), 1,
         effects_in(sample), warnings_in(sample)},
        sample.source(), surface_facts_in(sample));
  } else {
    rheometer_.advance_to(sample.time_s());
  }
}

// The doser knows where its sines start and end, which the area alone shows only roughly.
void RheometerStage::follow_doser(DoseActivity activity) {
  if (activity != dose_activity_ &&
      (dose_activity_ == DoseActivity::kOscillating || is_left_out(activity)))
    rheometer_.finish();
  if (activity == DoseActivity::kGrowing && activity != dose_activity_) {
    kinetics_.finish();
    skin_.begin_surface();
  }
  if (!is_at_rest(activity)) kinetics_.close_at(INFINITY);
  dose_activity_ = activity;
}

void RheometerStage::follow_amplitude(const v1::Dose& dose) {
  std::optional<Diagnostic> cut;
  if (dose.has_asked_amplitude())
    cut.emplace(ResultWarning::kAmplitudeCut, 100 * dose.allowed_amplitude(),
                100 * dose.asked_amplitude());
  // A burst that is under way was made with the amplitude before.
  if (cut.has_value() != amplitude_cut_.has_value() ||
      (cut && cut->details != amplitude_cut_->details))
    rheometer_.finish();
  amplitude_cut_ = cut;
}

std::vector<Modulus> RheometerStage::finish() {
  rheometer_.finish();
  kinetics_.finish();
  skin_.finish();
  publish_sweeps(bursts_, source_, sink_);
  if (thermal_) thermal_->finish(sink_);
  source_.clear();
  return std::exchange(bursts_, {});
}

}  // namespace tensio
