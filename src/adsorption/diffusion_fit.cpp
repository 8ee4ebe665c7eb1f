#include "adsorption/diffusion_fit.h"

#include <algorithm>
#include <cmath>

#include "adsorption/ward_tordai.h"
#include "common/least_squares.h"
#include "common/numbers.h"
#include "model/densities.h"
#include "rheology/strokes/step_fit.h"

namespace tensio {
namespace {

enum Fitted { kLogDiffusion, kLogMost, kLogK, kClean, kFitted };

// The values that are expected where nothing is given. The saturation of most surfactants is within
// a factor of two of this.
constexpr double kUsualDiffusionM2PerS = 4e-10;
constexpr double kUsualSaturationUmolPerM2 = 3;
constexpr double kUsualSaturationLogSd = 0.7;
constexpr double kOpenLogSd = 10;
constexpr double kGivenSolventSdMnPerM = 0.2;
constexpr double kWaterSdMnPerM = 1;

constexpr double kMostDiffusionLogSd = 0.7;
constexpr double kLeastMisfitMnPerM = 0.02;  // the solver's own error is about this
constexpr double kPoorCurveShare = 0.015;    // of the fall
constexpr double kPoorCurveInNoise = 2;

// Proteins diffuse at about a tenth of small molecules' 5e-10, and nothing in water at 3e-9.
constexpr double kSlowestM2PerS = 1e-11;
constexpr double kFastestM2PerS = 3e-9;

double log_sd_of(const std::optional<Estimate>& known) {
  return known ? std::max(known->sd / known->value, 1e-3) : kUsualSaturationLogSd;
}

}  // namespace

void fit_diffusion(const KineticFacts& facts, double noise, Kinetics& result) {
  const Solution& solution = facts.solution;
  const double concentration = *solution.concentration_mmol_per_l;
  if (facts.isotherm && facts.isotherm->cmc_mmol_per_l &&
      concentration > facts.isotherm->cmc_mmol_per_l->value) {
    result.warnings.emplace_back(
        ResultWarning::kNoDiffusion,
        std::string("the concentration is over the CMC, where micelles carry the surfactant too"));
    return;
  }
  const std::vector<Reading>& curve = result.curve;
  const double solvent = solution.solvent_tension_mn_per_m.value_or(
      facts.isotherm ? facts.isotherm->solvent_tension_mn_per_m.value
                     : water_tension_mn_per_m(solution.celsius));
  const double fall = solvent - result.last_tension_mn_per_m;
  if (result.mean_tension_mn_per_m || fall <= 0) {
    result.warnings.emplace_back(ResultWarning::kNoDiffusion,
                                 std::string("no adsorption is seen in this time"));
    return;
  }
  std::vector<double> ages_s;
  const double least_s = 1e-3 * curve[curve[0].time_s > 0 ? 0 : 1].time_s;
  ages_s.reserve(curve.size());
  for (const Reading& point : curve) ages_s.push_back(std::max(point.time_s, least_s));

  Isotherm usual{kUsualSaturationUmolPerM2, 1, 0, solution.pressure_per_adsorption()};
  const double whole_fall =
      result.equilibrium_mn_per_m ? solvent - result.equilibrium_mn_per_m->value : 2 * fall;
  usual.affinity_l_per_mmol =
      std::expm1(std::max(whole_fall, fall) /
                 (usual.pressure_per_adsorption * usual.saturation_umol_per_m2)) /
      concentration;
  if (facts.isotherm) usual = facts.isotherm->isotherm;
  const std::array<double, kFitted> expected = {std::log(kUsualDiffusionM2PerS),
                                                std::log(usual.saturation_umol_per_m2),
                                                std::log(usual.affinity_l_per_mmol), solvent};
  const std::array<double, kFitted> expected_sd = {
      kOpenLogSd,
      facts.isotherm ? log_sd_of(facts.isotherm->saturation_umol_per_m2) : kUsualSaturationLogSd,
      facts.isotherm ? log_sd_of(facts.isotherm->affinity_l_per_mmol) : kOpenLogSd,
      solution.solvent_tension_mn_per_m ? kGivenSolventSdMnPerM : kWaterSdMnPerM};

  const auto tensions_of = [&](const std::vector<double>& values) {
    const Isotherm isotherm{std::exp(values[kLogMost]), std::exp(values[kLogK]), usual.attraction,
                            usual.pressure_per_adsorption};
    std::vector<double> tensions = fillings_by_diffusion(
        isotherm,
        {concentration, std::exp(values[kLogDiffusion]), facts.curvature_per_m.value_or(0)},
        ages_s);
    for (double& each : tensions) each = values[kClean] - isotherm.pressure_mn_per_m(each);
    return tensions;
  };
  double widening = 1;
  const auto misses = [&](const std::vector<double>& values, std::vector<double>& out) {
    const std::vector<double> tensions = tensions_of(values);
    for (std::size_t i = 0; i < curve.size(); ++i)
      out.push_back((tensions[i] - curve[i].tension_mn_per_m) /
                    (widening * std::hypot(noise / std::sqrt(curve[i].count), kLeastMisfitMnPerM)));
    for (int i = 0; i < kFitted; ++i) out.push_back((values[i] - expected[i]) / expected_sd[i]);
  };

  // The time scale may be decades off, so the best decade comes first.
  LeastSquaresFit fit, trial;
  for (int half_decade = -12; half_decade <= 4; ++half_decade) {
    trial = {.values = {expected.begin(), expected.end()}};
    trial.values[kLogDiffusion] += half_decade * std::log(10) / 2;
    misses(trial.values, trial.residuals);
    if (fit.values.empty() || trial.squares() < fit.squares()) fit = trial;
  }
  // The second round knows how much a misfit of the curve weighs against what is expected.
  double scatter = 1;
  for (int round = 0; round < 2 && !fit.values.empty(); ++round) {
    std::vector<FitParameter> parameters;
    parameters.reserve(fit.values.size());
    for (const double value : fit.values) parameters.push_back({value, 1e-4});
    fit = least_squares(parameters, misses);
    if (round > 0 || fit.values.empty()) break;
    fit.residuals.resize(curve.size());
    scatter =
        std::sqrt(fit.squares() / std::max(static_cast<double>(std::ssize(curve) - kFitted), 1.0));
    widening = std::max(scatter, 1.0) * widening_by_memory(fit.residuals);
  }
  if (fit.values.empty()) {
    result.warnings.emplace_back(ResultWarning::kNoDiffusion,
                                 std::string("the fit found no solution"));
    return;
  }
  DiffusionFit& found =
      result.diffusion.emplace(DiffusionFit{.tensions_mn_per_m = tensions_of(fit.values)});
  for (std::size_t i = 0; i < curve.size(); ++i)
    found.rms_misfit_mn_per_m += square(found.tensions_mn_per_m[i] - curve[i].tension_mn_per_m);
  found.rms_misfit_mn_per_m =
      std::sqrt(found.rms_misfit_mn_per_m / static_cast<double>(curve.size()));
  const auto from_log = [&](Fitted unknown) {
    return Estimate{std::exp(fit.values[unknown]),
                    std::exp(fit.values[unknown]) * std::sinh(std::sqrt(fit.variances[unknown]))};
  };
  if (!(fit.variances[kLogDiffusion] < square(kMostDiffusionLogSd))) {
    result.warnings.emplace_back(
        ResultWarning::kNoDiffusion,
        std::string(
            "this curve does not tell it from the isotherm; give --isotherm, or start earlier"));
    return;
  }
  found.coefficient_m2_per_s = from_log(kLogDiffusion);
  if (!facts.isotherm) found.saturation_umol_per_m2 = from_log(kLogMost);
  const double coefficient = found.coefficient_m2_per_s->value;
  if ((scatter > kPoorCurveInNoise && found.rms_misfit_mn_per_m > kPoorCurveShare * fall) ||
      coefficient < kSlowestM2PerS || coefficient > kFastestM2PerS)
    result.warnings.emplace_back(ResultWarning::kNotDiffusion);
}

}  // namespace tensio
