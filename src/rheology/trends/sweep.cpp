#include "rheology/trends/sweep.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>

#include "common/least_squares.h"
#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

using Complex = std::complex<double>;
using Group = std::vector<const Modulus*>;

constexpr double kSameRatio = 1.04;  // of two frequencies or amplitudes
constexpr std::size_t kFewestSteps = 3;
constexpr double kLeastFrequencyRatio = 2.5;  // less is an uneven pump, not a sweep

// No burst weighs as if it were surer than this share, or one alone would set the fit.
constexpr double kLeastRelativeSd = 1e-4;

constexpr double kPoorMisfit = 0.02;
constexpr double kPoorChiSquare = 4;
constexpr double kMostReach = 5;  // how far outside the sweep a relaxation may lie, as a ratio
constexpr double kLinearShare = 0.05;

Complex complex_of(const Modulus& burst) { return {burst.storage_mn_per_m, burst.loss_mn_per_m}; }

std::vector<Group> by_frequency(std::span<const Modulus> bursts) {
  Group clear;
  for (const Modulus& burst : bursts) {
    if (burst.phase_deg) clear.push_back(&burst);
  }
  std::ranges::stable_sort(clear, {}, &Modulus::frequency_hz);
  std::vector<Group> groups;
  for (const Modulus* burst : clear) {
    if (groups.empty() || burst->frequency_hz > kSameRatio * groups.back().front()->frequency_hz)
      groups.emplace_back();
    groups.back().push_back(burst);
  }
  return groups;
}

// Parameters: the limit, the logarithm of the time, and for the solid its equilibrium modulus.
struct Model {
  std::string_view name;
  bool has_equilibrium;
  Complex (*relaxed_share)(double omega_time);
};

Complex lucassen(double omega_time) {
  const double zeta = 1 / std::sqrt(omega_time);
  return 1.0 / Complex(1 + zeta, -zeta);
}
Complex maxwell(double omega_time) { return Complex(0, omega_time) / Complex(1, omega_time); }

constexpr std::array<Model, 3> kModels = {{{"lucassen", false, lucassen},
                                           {"maxwell", false, maxwell},
                                           {"standard_solid", true, maxwell}}};

Complex predicted(const Model& model, const std::vector<double>& values, double frequency_hz) {
  const double equilibrium = model.has_equilibrium ? values[2] : 0;
  return equilibrium + (values[0] - equilibrium) *
                           model.relaxed_share(2 * kPi * frequency_hz * std::exp(values[1]));
}

// The sources whose error is one and the same for all bursts, and so does not average out.
std::vector<ErrorSource> shared_sources(const Group& sweep) {
  std::vector<ErrorSource> sources;
  for (const Modulus* burst : sweep) {
    for (const BudgetTerm& term : burst->budget) {
      if (term.is_signed && std::ranges::count(sources, term.source) == 0)
        sources.push_back(term.source);
    }
  }
  return sources;
}

// After the model's own, `values` has one for each of `shared`, in its standard uncertainties.
// Without `whole`, only the random errors count.
void add_misses(const Model& model, const Group& sweep, const std::vector<ErrorSource>& shared,
                bool whole, const std::vector<double>& values, std::vector<double>& out) {
  const auto first_shared = values.end() - std::ssize(shared);
  for (const Modulus* burst : sweep) {
    Complex miss = predicted(model, values, burst->frequency_hz) - complex_of(*burst);
    const double least = kLeastRelativeSd * burst->modulus_mn_per_m;
    Complex sd(std::max(burst->storage_sd_mn_per_m, least),
               std::max(burst->loss_sd_mn_per_m, least));
    for (const BudgetTerm& term : burst->budget) {
      if (!whole || term.source == ErrorSource::kNoise) continue;
      const Complex shift = term.shift_mn_per_m;
      if (term.is_signed) {
        miss -= first_shared[std::ranges::find(shared, term.source) - shared.begin()] * shift;
      } else {
        sd = {std::hypot(sd.real(), shift.real()), std::hypot(sd.imag(), shift.imag())};
      }
    }
    out.insert(out.end(), {miss.real() / sd.real(), miss.imag() / sd.imag()});
  }
  out.insert(out.end(), first_shared, values.end());
}

std::optional<RelaxationFit> fit_model(const Model& model, const Group& sweep) {
  const std::vector<ErrorSource> shared = shared_sources(sweep);
  const auto residuals = std::bind_front(add_misses, model, sweep, shared, true);
  const double size = sweep.back()->modulus_mn_per_m;
  std::vector<FitParameter> parameters;
  std::optional<LeastSquaresFit> best;
  for (const Modulus* start : {sweep.front(), sweep[sweep.size() / 2], sweep.back()}) {
    parameters = {{size, 1e-4 * size}, {-std::log(2 * kPi * start->frequency_hz), 1e-4}};
    if (model.has_equilibrium) parameters.push_back({0, 1e-4 * size});
    parameters.insert(parameters.end(), shared.size(), {0, 1e-3});
    const auto fit = least_squares(parameters, residuals);
    if (fit.status != FitStatus::kUndetermined && (!best || fit.squares() < best->squares()))
      best = fit;
  }
  // A relaxation this far from the sweep is not seen in it at all.
  constexpr double kMostLogTime = 30;
  if (!best || std::abs(best->values[1]) > kMostLogTime) return std::nullopt;

  // No film has a modulus below zero, or one that falls with frequency. A solid whose equilibrium
  // would be so is Maxwell's model, which is fitted too.
  if (best->values[0] <= 0 ||
      (model.has_equilibrium && (best->values[2] < 0 || best->values[2] > best->values[0])))
    return std::nullopt;

  RelaxationFit fit{.model = model.name, .bursts = static_cast<int>(sweep.size())};
  fit.reduced_chi_square =
      best->squares() / static_cast<double>(best->residuals.size() - best->values.size());
  parameters.resize(parameters.size() - shared.size());
  for (std::size_t i = 0; i < parameters.size(); ++i) parameters[i].start = best->values[i];
  const LeastSquaresFit random = least_squares(
      parameters, std::bind_front(add_misses, model, sweep, std::vector<ErrorSource>(), false));
  const auto estimate = [&](int i, double value, double per_unit) {
    const double widening = std::max(fit.reduced_chi_square, 1.0);
    const double variance =
        random.converged() ? std::min(random.variances[i], best->variances[i]) : best->variances[i];
    return Estimate{value, per_unit * std::sqrt(variance * widening),
                    per_unit * std::sqrt(best->variances[i] * widening)};
  };
  const double time_s = std::exp(best->values[1]);
  fit.limit_mn_per_m = estimate(0, best->values[0], 1);
  fit.time_s = estimate(1, time_s, time_s);
  if (model.has_equilibrium) fit.equilibrium_mn_per_m = estimate(2, best->values[2], 1);
  for (const Modulus* burst : sweep)
    fit.rms_misfit +=
        std::norm(predicted(model, best->values, burst->frequency_hz) / complex_of(*burst) - 1.0);
  fit.rms_misfit = std::sqrt(fit.rms_misfit / fit.bursts);

  if (fit.rms_misfit > kPoorMisfit && fit.reduced_chi_square > kPoorChiSquare) {
    fit.warnings.emplace_back(ResultWarning::kPoorFit, 100 * fit.rms_misfit);
  }
  if (!best->converged()) fit.warnings.emplace_back(ResultWarning::kNotConverged);
  const double relaxation_hz = 1 / (2 * kPi * time_s);
  if (relaxation_hz * kMostReach < sweep.front()->frequency_hz ||
      relaxation_hz > kMostReach * sweep.back()->frequency_hz) {
    fit.warnings.emplace_back(ResultWarning::kOutsideTheSweep, relaxation_hz);
  }
  return fit;
}

}  // namespace

Complex model_modulus(std::string_view model, double limit_mn_per_m, double time_s,
                      double equilibrium_mn_per_m, double frequency_hz) {
  const auto* found = std::ranges::find(kModels, model, &Model::name);
  if (found == kModels.end()) return {NAN, NAN};
  return predicted(*found, {limit_mn_per_m, std::log(time_s), equilibrium_mn_per_m}, frequency_hz);
}

std::vector<RelaxationFit> fit_relaxation_models(std::span<const Modulus> bursts) {
  // If the run also has an amplitude sweep, only its bursts at the usual amplitude are used.
  std::vector<double> amplitudes;
  const std::vector<Group> groups = by_frequency(bursts);
  amplitudes.reserve(groups.size());
  for (const Group& group : groups) amplitudes.push_back(group.front()->strain_amplitude);
  const double usual = median(amplitudes);
  Group sweep;
  for (const Group& group : groups) {
    const auto oddness = [&](const Modulus* burst) {
      return std::abs(std::log(burst->strain_amplitude / usual));
    };
    const double least = oddness(std::ranges::min(group, {}, oddness));
    std::ranges::copy_if(group, std::back_inserter(sweep), [&](const Modulus* burst) {
      return oddness(burst) < least + std::log(kSameRatio);
    });
  }
  std::vector<RelaxationFit> fits;
  if (groups.size() < kFewestSteps ||
      sweep.back()->frequency_hz < kLeastFrequencyRatio * sweep.front()->frequency_hz)
    return fits;
  for (const Model& model : kModels) {
    if (auto fit = fit_model(model, sweep)) fits.push_back(std::move(*fit));
  }
  std::ranges::stable_sort(fits, {}, &RelaxationFit::reduced_chi_square);
  return fits;
}

std::vector<LinearRange> linear_ranges(std::span<const Modulus> bursts) {
  constexpr double kLeastAmplitudeRatio = 1.5;
  std::vector<LinearRange> ranges;
  for (Group& group : by_frequency(bursts)) {
    std::ranges::stable_sort(group, {}, &Modulus::strain_amplitude);
    const Modulus& smallest = *group.front();
    std::size_t steps = 1;
    for (std::size_t i = 1; i < group.size(); ++i)
      steps += group[i]->strain_amplitude > kSameRatio * group[i - 1]->strain_amplitude ? 1 : 0;
    if (steps < kFewestSteps ||
        group.back()->strain_amplitude < kLeastAmplitudeRatio * smallest.strain_amplitude)
      continue;
    LinearRange range{static_cast<int>(group.size()), smallest.frequency_hz,
                      smallest.modulus_mn_per_m};
    for (const Modulus* burst : group) {
      const double noise = 2 * std::hypot(burst->modulus_sd_mn_per_m, smallest.modulus_sd_mn_per_m);
      if (std::abs(complex_of(*burst) - complex_of(smallest)) >
          std::max(kLinearShare * smallest.modulus_mn_per_m, noise)) {
        range.non_linear_from_strain = burst->strain_amplitude;
        break;
      }
      range.linear_to_strain = burst->strain_amplitude;
    }
    ranges.push_back(range);
  }
  return ranges;
}

}  // namespace tensio
