#include "rheometer/result_events.h"

#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

template <typename Field, typename Values>
void add_all(Field* field, const Values& values) {
  field->Add(values.begin(), values.end());
}

void add_budget(const std::vector<BudgetTerm>& budget, v1::Modulus& out) {
  if (!budget.empty()) out.set_largest_uncertainty(Diagnostic(budget.front().source).text());
  for (const BudgetTerm& term : budget) {
    if (!(std::abs(term.shift_mn_per_m) > 0)) continue;
    v1::Modulus::BudgetTerm& row = *out.add_budget();
    row.mutable_source()->assign(short_name(term.source));
    row.set_storage_mn_per_m(term.shift_mn_per_m.real());
    row.set_loss_mn_per_m(term.shift_mn_per_m.imag());
  }
}

}  // namespace

void fill(const Modulus& modulus, v1::Modulus& out) {
  using M = v1::Modulus;
  const auto set = setter_of(out);
  const double omega = 2 * kPi * modulus.frequency_hz;
  out.set_provisional(modulus.provisional);
  set(&M::set_start_s, modulus.start_s);
  set(&M::set_end_s, modulus.end_s);
  set(&M::set_cycles, modulus.cycles);
  set(&M::set_frequency_hz, modulus.frequency_hz);
  set(&M::set_frequency_sd_hz, modulus.frequency_sd_hz);
  set(&M::set_modulus_mn_per_m, modulus.modulus_mn_per_m);
  set(&M::set_modulus_sd_mn_per_m, modulus.modulus_sd_mn_per_m);
  set(&M::set_phase_deg, modulus.phase_deg);
  set(&M::set_phase_sd_deg, modulus.phase_sd_deg);
  set(&M::set_storage_mn_per_m, modulus.storage_mn_per_m);
  set(&M::set_storage_sd_mn_per_m, modulus.storage_sd_mn_per_m);
  set(&M::set_loss_mn_per_m, modulus.loss_mn_per_m);
  set(&M::set_loss_sd_mn_per_m, modulus.loss_sd_mn_per_m);
  set(&M::set_mean_tension_mn_per_m, modulus.mean_tension_mn_per_m);
  set(&M::set_mean_tension_sd_mn_per_m, modulus.mean_tension_sd_mn_per_m);
  set(&M::set_strain_amplitude, modulus.strain_amplitude);
  set(&M::set_strain_amplitude_sd, modulus.strain_amplitude_sd);
  set(&M::set_area_thd, modulus.area_thd);
  set(&M::set_tension_thd, modulus.tension_thd);
  set(&M::set_stiffening_extension, modulus.stiffening_extension);
  set(&M::set_stiffening_compression, modulus.stiffening_compression);
  set(&M::set_energy_lost_mj_per_m2, modulus.energy_lost_mj_per_m2);
  set(&M::set_capillary_number, modulus.capillary_number);
  set(&M::set_viscosity_mn_s_per_m, modulus.loss_mn_per_m / omega);
  set(&M::set_viscosity_sd_mn_s_per_m, modulus.loss_sd_mn_per_m / omega);
  set(&M::set_fit_start_s, modulus.fit_start_s);
  set(&M::set_modulus_uncertainty_mn_per_m, modulus.modulus_uncertainty_mn_per_m);
  set(&M::set_phase_uncertainty_deg, modulus.phase_uncertainty_deg);
  set(&M::set_storage_uncertainty_mn_per_m, modulus.storage_uncertainty_mn_per_m);
  set(&M::set_loss_uncertainty_mn_per_m, modulus.loss_uncertainty_mn_per_m);
  if (modulus.blank_mn_per_m) {
    set(&M::set_blank_storage_mn_per_m, modulus.blank_mn_per_m->real());
    set(&M::set_blank_loss_mn_per_m, modulus.blank_mn_per_m->imag());
  }
  set(&M::set_area_thd_sd, modulus.area_thd_sd);
  set(&M::set_tension_thd_sd, modulus.tension_thd_sd);
  set(&M::set_stiffening_extension_sd, modulus.stiffening_extension_sd);
  set(&M::set_stiffening_compression_sd, modulus.stiffening_compression_sd);
  set(&M::set_energy_lost_sd_mj_per_m2, modulus.energy_lost_sd_mj_per_m2);
  set(&M::set_energy_lost_uncertainty_mj_per_m2, modulus.energy_lost_uncertainty_mj_per_m2);
  if (modulus.extremes) {
    set(&M::set_min_tension_mn_per_m, modulus.extremes->least_tension_mn_per_m);
    set(&M::set_max_tension_mn_per_m, modulus.extremes->most_tension_mn_per_m);
    set(&M::set_compression_to_min, modulus.extremes->compression_to_least);
    set(&M::set_hysteresis_mj_per_m2, modulus.extremes->hysteresis_mj_per_m2);
  }
  add_budget(modulus.budget, out);
  add_all(out.mutable_fit_tension_mn_per_m(), modulus.fit_tension_mn_per_m);
  add_all(out.mutable_fit_area(), modulus.fit_area);
  add_all(out.mutable_area_harmonics(), modulus.area_harmonics);
  add_all(out.mutable_tension_harmonics(), modulus.tension_harmonics);
  add_all(out.mutable_loop_strain(), modulus.loop_strain);
  add_all(out.mutable_loop_tension_mn_per_m(), modulus.loop_tension_mn_per_m);
  add_warnings(modulus.warnings, out);
}

void fill(const StepResponse& step, v1::Step& out) {
  const auto set = setter_of(out);
  set(&v1::Step::set_start_s, step.start_s);
  set(&v1::Step::set_end_s, step.end_s);
  set(&v1::Step::set_strain, step.strain.value);
  set(&v1::Step::set_strain_sd, step.strain.sd);
  set(&v1::Step::set_initial_modulus_mn_per_m, step.initial_modulus_mn_per_m.value);
  set(&v1::Step::set_initial_modulus_sd_mn_per_m, step.initial_modulus_mn_per_m.sd);
  if (step.final_modulus_mn_per_m) {
    set(&v1::Step::set_final_modulus_mn_per_m, step.final_modulus_mn_per_m->value);
    set(&v1::Step::set_final_modulus_sd_mn_per_m, step.final_modulus_mn_per_m->sd);
  }
  if (step.relaxation_time_s) {
    set(&v1::Step::set_relaxation_time_s, step.relaxation_time_s->value);
    set(&v1::Step::set_relaxation_time_sd_s, step.relaxation_time_s->sd);
  }
  add_warnings(step.warnings, out);
}

void fill(const Compression& curve, double solvent_mn_per_m, v1::Compression& out) {
  out.set_start_s(curve.start_s);
  out.set_end_s(curve.end_s);
  out.set_of_a_cycle(curve.is_of_a_cycle);
  out.set_strain(std::log(curve.points.back().area / curve.points.front().area));
  out.set_solvent_tension_mn_per_m(solvent_mn_per_m);
  out.set_max_modulus_mn_per_m(curve.stiffest.modulus_mn_per_m.value);
  out.set_max_modulus_sd_mn_per_m(curve.stiffest.modulus_mn_per_m.sd);
  out.set_max_modulus_pressure_mn_per_m(solvent_mn_per_m - curve.stiffest.tension_mn_per_m);
  if (curve.collapse) {
    out.set_collapse_pressure_mn_per_m(solvent_mn_per_m - curve.collapse->tension_mn_per_m);
    out.set_collapse_tension_mn_per_m(curve.collapse->tension_mn_per_m);
    out.set_collapse_area(curve.collapse->area);
  }
  for (const Compression::Point& point : curve.points) {
    out.add_area(point.area);
    out.add_pressure_mn_per_m(solvent_mn_per_m - point.tension_mn_per_m);
    out.add_modulus_mn_per_m(point.modulus_mn_per_m.value);
    out.add_modulus_sd_mn_per_m(point.modulus_mn_per_m.sd);
  }
}

void fill(const RelaxationFit& fit, v1::Relaxation& out) {
  using R = v1::Relaxation;
  const auto set = setter_of(out);
  out.set_model(std::string(fit.model));
  out.set_bursts(fit.bursts);
  set(&R::set_limit_mn_per_m, fit.limit_mn_per_m.value);
  set(&R::set_limit_sd_mn_per_m, fit.limit_mn_per_m.sd);
  set(&R::set_time_s, fit.time_s.value);
  set(&R::set_time_sd_s, fit.time_s.sd);
  set(&R::set_limit_uncertainty_mn_per_m, fit.limit_mn_per_m.uncertainty);
  set(&R::set_time_uncertainty_s, fit.time_s.uncertainty);
  if (fit.equilibrium_mn_per_m) {
    set(&R::set_equilibrium_mn_per_m, fit.equilibrium_mn_per_m->value);
    set(&R::set_equilibrium_sd_mn_per_m, fit.equilibrium_mn_per_m->sd);
    set(&R::set_equilibrium_uncertainty_mn_per_m, fit.equilibrium_mn_per_m->uncertainty);
  }
  set(&R::set_reduced_chi_square, fit.reduced_chi_square);
  set(&R::set_rms_misfit, fit.rms_misfit);
  add_warnings(fit.warnings, out);
}

void fill(const LinearRange& range, v1::LinearRange& out) {
  const auto set = setter_of(out);
  out.set_bursts(range.bursts);
  set(&v1::LinearRange::set_frequency_hz, range.frequency_hz);
  set(&v1::LinearRange::set_modulus_mn_per_m, range.modulus_mn_per_m);
  set(&v1::LinearRange::set_linear_to_strain, range.linear_to_strain);
  set(&v1::LinearRange::set_non_linear_from_strain, range.non_linear_from_strain);
}

}  // namespace tensio
