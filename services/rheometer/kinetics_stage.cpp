#include "rheometer/kinetics_stage.h"

#include <algorithm>
#include <utility>

#include "model/geometry.h"
#include "rheometer/result_events.h"

namespace tensio {
namespace {

constexpr double kEstimateAgeRatio = 1.2;
constexpr double kSameBirthS = 1e-3;
constexpr double kLeastRestingShare = 0.2;

void fill(const Kinetics& kinetics, double uncertainty_mn_per_m, v1::Kinetics& out) {
  using K = v1::Kinetics;
  const auto set = setter_of(out);
  const auto set_both = estimate_setter_of(out);
  set_both(&K::set_equilibrium_tension_mn_per_m, &K::set_equilibrium_tension_sd_mn_per_m,
           kinetics.equilibrium_mn_per_m);
  if (kinetics.equilibrium_mn_per_m)
    set(&K::set_equilibrium_tension_uncertainty_mn_per_m,
        std::hypot(kinetics.equilibrium_mn_per_m->sd, uncertainty_mn_per_m));
  set(&K::set_last_tension_mn_per_m, kinetics.last_tension_mn_per_m);
  set_both(&K::set_drift_mn_per_m_per_min, &K::set_drift_sd_mn_per_m_per_min,
           kinetics.drift_mn_per_m_per_min);
  set_both(&K::set_mean_tension_mn_per_m, &K::set_mean_tension_sd_mn_per_m,
           kinetics.mean_tension_mn_per_m);
  set_both(&K::set_induction_time_s, &K::set_induction_time_sd_s, kinetics.induction_s);
  for (const Reading& point : kinetics.curve) {
    out.add_age_s(point.time_s);
    out.add_tension_mn_per_m(point.tension_mn_per_m);
  }
  add_warnings(kinetics.warnings, out);
  if (!kinetics.diffusion) return;
  const DiffusionFit& fit = *kinetics.diffusion;
  set_both(&K::set_diffusion_m2_per_s, &K::set_diffusion_uncertainty_m2_per_s,
           fit.coefficient_m2_per_s);
  set_both(&K::set_saturation_adsorption_umol_per_m2,
           &K::set_saturation_adsorption_uncertainty_umol_per_m2, fit.saturation_umol_per_m2);
  set(&K::set_rms_misfit_mn_per_m, fit.rms_misfit_mn_per_m);
  out.mutable_fit_tension_mn_per_m()->Add(fit.tensions_mn_per_m.begin(),
                                          fit.tensions_mn_per_m.end());
}

}  // namespace

SurfaceFacts surface_facts_in(const v1::Sample& sample) {
  SurfaceFacts facts{.uncertainty_mn_per_m = sample.tension_uncertainty_mn_per_m()};
  if (sample.has_surface_age_s()) facts.age_s = sample.surface_age_s();
  if (sample.has_temperature_c()) facts.celsius = sample.temperature_c();
  // A fluid that is lighter than its surroundings is taken to be the bubble or the oil, with the
  // solution around it.
  const bool is_inside = sample.geometry() == name_of(Geometry::kPendant) ||
                         sample.geometry() == name_of(Geometry::kSessile);
  if (sample.volume_mm3() > 0)
    facts.curvature_per_m =
        (is_inside ? -1e3 : 1e3) * sample.area_mm2() / (3 * sample.volume_mm3());
  return facts;
}

void KineticsStage::add(Reading reading, const SurfaceFacts& surface, std::string_view source,
                        bool rests) {
  const bool is_new =
      surface.age_s ? born_s_ && std::abs(reading.time_s - *surface.age_s - *born_s_) > kSameBirthS
                    : surface_.age_s.has_value();
  if (is_new) finish();
  if (!born_s_) {
    born_s_ = reading.time_s - surface.age_s.value_or(0);
    source_ = source;
    surface_ = surface;
  }
  reading.time_s -= *born_s_;
  if (is_closed_ || reading.time_s < 0 ||
      (!curve_.all().empty() && reading.time_s <= curve_.all().back().time_s))
    return;
  surface_ = surface;
  curve_.add(reading);
  if (!running_estimates_ || !rests || reading.time_s < std::max(next_estimate_age_s_, least_s))
    return;
  next_estimate_age_s_ = kEstimateAgeRatio * reading.time_s;
  publish(true);
}

bool KineticsStage::rested_until(double time_s) const {
  const Readings all = curve_.all();
  return !all.empty() &&
         time_s - *born_s_ > std::lerp(all.front().time_s, all.back().time_s, kLeastRestingShare);
}

void KineticsStage::close_at(double time_s) {
  if (!born_s_ || std::exchange(is_closed_, true)) return;
  curve_.forget_from(time_s - *born_s_);
  publish(false);
  curve_ = {};
}

void KineticsStage::finish() {
  close_at(INFINITY);
  born_s_.reset();
  surface_ = {};
  is_closed_ = false;
  next_estimate_age_s_ = 0;
}

void KineticsStage::publish(bool provisional) {
  const Readings all = curve_.all();
  if (curve_.count() < fewest_readings || all.back().time_s - all.front().time_s < least_s) return;
  KineticFacts facts{solution, isotherm,
                     curvature_per_m ? curvature_per_m : surface_.curvature_per_m,
                     surface_.age_s.has_value()};
  facts.solution.celsius = celsius.value_or(surface_.celsius.value_or(solution.celsius));
  if (!fits_diffusion) facts.solution.concentration_mmol_per_l.reset();
  const std::optional<Kinetics> kinetics = kinetics_of(all, facts);
  if (!kinetics) return;
  v1::Event event;
  v1::Kinetics& out = *event.mutable_kinetics();
  out.set_provisional(provisional);
  out.set_start_s(*born_s_ + all.front().time_s);
  out.set_end_s(*born_s_ + all.back().time_s);
  out.set_end_age_s(all.back().time_s);
  out.set_source(source_);
  out.set_temperature_c(facts.solution.celsius);
  out.set_ions(solution.ions);
  if (solution.concentration_mmol_per_l)
    out.set_concentration_mmol_per_l(*solution.concentration_mmol_per_l);
  fill(*kinetics, surface_.uncertainty_mn_per_m, out);
  sink_(event);
}

}  // namespace tensio
