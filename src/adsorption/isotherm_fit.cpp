#include "adsorption/isotherm_fit.h"

#include <algorithm>
#include <cmath>

#include "common/least_squares.h"
#include "common/numbers.h"
#include "common/statistics.h"
#include "rheology/strokes/step_fit.h"

namespace tensio {
namespace {

using Points = std::vector<IsothermPoint>;

constexpr double kSameConcentration = 1.001;
constexpr double kLeastScatterMnPerM = 0.01;
constexpr std::size_t kMostBreaksTried = 40;

// A further unknown has to lower the misfit by this many variances.
constexpr double kClearGain = 12;

constexpr double kMostOpenLog = 0.7;
constexpr double kPoorMisfitMnPerM = 1;
constexpr double kLeastDipMnPerM = 0.5;
constexpr double kSteepestPlateauShare = 0.25;  // of the slope under it

enum Unknown {
  kSolvent,
  kLogSaturation,
  kLogAffinity,
  kAttraction,
  kLogCmc,
  kPlateauSlope,
  kUnknowns
};

// Wide enough to change nothing that the data fix, and to show what they do not.
constexpr std::array<double, kUnknowns> kExpectedSd = {15, 3, 10, 3, 5, 20};

struct Form {
  bool attracts = false;
  bool has_a_cmc = false;
  bool slopes = false;

  [[nodiscard]] bool uses(int unknown) const {
    return unknown == kAttraction ? attracts
           : unknown == kLogCmc   ? has_a_cmc
                                  : unknown != kPlateauSlope || slopes;
  }
};

struct Trial {
  Form form;
  std::vector<double> values;
  std::vector<double> sds;  // for a scatter of 1 mN/m
  std::vector<double> misses;
  double squares = INFINITY;
  double freedom = 0;

  [[nodiscard]] double variance() const { return squares / freedom; }
  [[nodiscard]] bool clearly_beats(const Trial& simpler) const {
    return freedom > 0 &&
           simpler.squares - squares > kClearGain * small_sample_factor(freedom) *
                                           std::max(variance(), square(kLeastScatterMnPerM));
  }
};

Points averaged(Points points) {
  std::ranges::sort(points, {}, &IsothermPoint::concentration_mmol_per_l);
  Points means;
  double count = 0;
  for (const IsothermPoint& point : points) {
    if (means.empty() || point.concentration_mmol_per_l >
                             kSameConcentration * means.back().concentration_mmol_per_l) {
      means.push_back(point);
      count = 0;
    }
    means.back().tension_mn_per_m +=
        (point.tension_mn_per_m - means.back().tension_mn_per_m) / ++count;
  }
  return means;
}

class IsothermData {
 public:
  IsothermData(Points means, const Solution& solution)
      : points_(std::move(means)), solution_(solution) {}

  [[nodiscard]] IsothermFit curve_of(const Form& form, const std::vector<double>& values) const {
    IsothermFit fit{.model = form.attracts ? "frumkin" : "szyszkowski",
                    .isotherm = {std::exp(values[kLogSaturation]), std::exp(values[kLogAffinity]),
                                 form.attracts ? std::min(values[kAttraction], kMostAttraction) : 0,
                                 solution_.pressure_per_adsorption()},
                    .solvent_tension_mn_per_m = {values[kSolvent]},
                    .plateau_slope_mn_per_m = form.slopes ? values[kPlateauSlope] : 0};
    if (form.has_a_cmc) fit.cmc_mmol_per_l = Estimate{std::exp(values[kLogCmc])};
    return fit;
  }

  // The expectations weigh as if the points scattered by `scatter`.
  [[nodiscard]] Trial solve(const Form& form, const std::vector<double>& start,
                            double scatter) const {
    std::vector<FitParameter> parameters;
    parameters.reserve(start.size());
    for (const double value : start) parameters.push_back({value, 1e-5});
    const std::vector<double> expected = first_guess(points_.back().concentration_mmol_per_l);
    const LeastSquaresFit fit = least_squares(parameters, [&](const auto& values, auto& residuals) {
      const IsothermFit curve = curve_of(form, values);
      for (const IsothermPoint& point : points_)
        residuals.push_back(curve.tension_at(point.concentration_mmol_per_l) -
                            point.tension_mn_per_m);
      for (int i = 0; i < kUnknowns; ++i)
        residuals.push_back(scatter * (values[i] - expected[i]) / kExpectedSd[i]);
    });
    if (fit.status == FitStatus::kUndetermined) return {};
    Trial trial{form, fit.values,
                {},   {fit.residuals.begin(), fit.residuals.end() - kUnknowns},
                0,    static_cast<double>(points_.size())};
    for (const double miss : trial.misses) trial.squares += square(miss);
    for (int i = 0; i < kUnknowns; ++i) {
      trial.sds.push_back(std::sqrt(fit.variances[i]));
      trial.freedom -= form.uses(i) ? 1 : 0;
    }
    return trial;
  }

  // The misfit is not smooth in the CMC, so it is started between each two concentrations.
  [[nodiscard]] Trial best(bool attracts) const {
    const Trial open = solve({attracts}, first_guess(points_.back().concentration_mmol_per_l),
                             kLeastScatterMnPerM);
    Trial flat, sloped;
    for (std::size_t above = points_.size() - 1; above >= 3;
         above -= std::min(above, 1 + points_.size() / kMostBreaksTried)) {
      const std::vector<double> start = first_guess(std::sqrt(
          points_[above - 1].concentration_mmol_per_l * points_[above].concentration_mmol_per_l));
      for (const bool slopes : {false, true}) {
        const Trial trial = solve({attracts, true, slopes}, start, kLeastScatterMnPerM);
        Trial& kept = slopes ? sloped : flat;
        if (trial.squares < kept.squares && has_a_plateau(trial)) kept = trial;
      }
    }
    const Trial& broken = sloped.clearly_beats(flat) ? sloped : flat;
    return broken.clearly_beats(open) ? broken : open;
  }

  [[nodiscard]] IsothermFit result_of(const Trial& rough) const {
    const double scatter = std::max(std::sqrt(rough.variance()), kLeastScatterMnPerM);
    const Trial again = solve(rough.form, rough.values, scatter);
    const Trial& trial = std::isfinite(again.squares) ? again : rough;
    const double widening = small_sample_factor(trial.freedom) * widening_by_memory(trial.misses);
    const auto sd = [&](Unknown unknown) { return widening * scatter * trial.sds[unknown]; };
    IsothermFit fit = curve_of(trial.form, trial.values);
    fit.rms_misfit_mn_per_m = std::sqrt(trial.squares / static_cast<double>(points_.size()));
    fit.solvent_tension_mn_per_m.sd = sd(kSolvent);
    std::string open;
    const auto from_log = [&](Unknown unknown, std::string_view name) -> std::optional<Estimate> {
      if (sd(unknown) < kMostOpenLog)
        return Estimate{std::exp(trial.values[unknown]),
                        std::exp(trial.values[unknown]) * std::sinh(sd(unknown))};
      open.append(open.empty() ? "" : " and ").append(name);
      return std::nullopt;
    };
    fit.saturation_umol_per_m2 = from_log(kLogSaturation, "the saturation");
    fit.affinity_l_per_mmol = from_log(kLogAffinity, "the affinity");
    if (trial.form.attracts) fit.attraction = Estimate{fit.isotherm.attraction, sd(kAttraction)};
    if (!open.empty()) fit.warnings.emplace_back(ResultWarning::kNotDetermined, open);
    if (fit.rms_misfit_mn_per_m > kPoorMisfitMnPerM)
      fit.warnings.emplace_back(ResultWarning::kPoorIsotherm, fit.rms_misfit_mn_per_m);
    if (!fit.cmc_mmol_per_l) {
      fit.warnings.emplace_back(ResultWarning::kNoCmc);
      return fit;
    }
    const double cmc = fit.cmc_mmol_per_l->value;
    fit.cmc_mmol_per_l->sd = cmc * sd(kLogCmc);
    fit.tension_at_cmc_mn_per_m = {
        fit.tension_at(cmc),
        widening * scatter * (trial.form.slopes ? 2 : 1) / std::sqrt(count_above(cmc))};
    warn_of_a_dip(fit);
    return fit;
  }

 private:
  [[nodiscard]] double count_above(double cmc) const {
    return static_cast<double>(std::ranges::count_if(
        points_, [&](const IsothermPoint& point) { return point.concentration_mmol_per_l > cmc; }));
  }

  [[nodiscard]] bool has_a_plateau(const Trial& trial) const {
    const IsothermFit curve = curve_of(trial.form, trial.values);
    const double cmc = curve.cmc_mmol_per_l->value;
    const double slope = (curve.tension_at(0.99 * cmc) - curve.tension_at(cmc)) / 0.01;
    return count_above(cmc) >= (trial.form.slopes ? 3 : 2) &&
           count_above(cmc) + 3 <= static_cast<double>(points_.size()) &&
           std::abs(curve.plateau_slope_mn_per_m) < kSteepestPlateauShare * slope;
  }

  // Micelles take an impurity off the surface again, so tension rises after its least.
  void warn_of_a_dip(IsothermFit& fit) const {
    const auto lowest = std::ranges::min_element(points_, {}, &IsothermPoint::tension_mn_per_m);
    const auto later = points_.end() - lowest - 1;
    if (later == 0) return;
    const double end_mn_per_m =
        later > 2 ? std::min(points_.end()[-2].tension_mn_per_m, points_.back().tension_mn_per_m)
                  : points_.back().tension_mn_per_m;
    std::vector<double> bends;
    for (std::size_t i = 2; i < points_.size(); ++i) {
      const auto miss = [&](std::size_t k) {
        return points_[k].tension_mn_per_m - fit.tension_at(points_[k].concentration_mmol_per_l);
      };
      bends.push_back(std::abs(miss(i) - 2 * miss(i - 1) + miss(i - 2)));
    }
    const double noise = kSdPerMedianDeviation * median(bends) / std::sqrt(6.0);
    const double depth = end_mn_per_m - lowest->tension_mn_per_m;
    if (depth < std::max(kLeastDipMnPerM, 4 * noise)) return;
    fit.warnings.emplace_back(ResultWarning::kDip, depth, lowest->concentration_mmol_per_l);
    Estimate& cmc = *fit.cmc_mmol_per_l;
    cmc.sd = std::hypot(cmc.sd, lowest->concentration_mmol_per_l - cmc.value);
    fit.tension_at_cmc_mn_per_m->sd = std::hypot(fit.tension_at_cmc_mn_per_m->sd, depth / 2);
  }

  [[nodiscard]] std::vector<double> first_guess(double cmc) const {
    constexpr double kUsualSaturation = 3;
    const auto [lowest, highest] =
        std::ranges::minmax(points_, {}, &IsothermPoint::tension_mn_per_m);
    const double filling = (highest.tension_mn_per_m - lowest.tension_mn_per_m) /
                           (kUsualSaturation * solution_.pressure_per_adsorption());
    return {highest.tension_mn_per_m,
            std::log(kUsualSaturation),
            std::log(std::expm1(filling) / cmc),
            0,
            std::log(cmc),
            0};
  }

  Points points_;
  Solution solution_;
};

}  // namespace

double IsothermFit::tension_at(double concentration) const {
  const double cmc = cmc_mmol_per_l ? cmc_mmol_per_l->value : INFINITY;
  return solvent_tension_mn_per_m.value -
         isotherm.pressure_mn_per_m(isotherm.filling_at(std::min(concentration, cmc))) +
         (concentration > cmc ? plateau_slope_mn_per_m * std::log(concentration / cmc) : 0);
}

std::vector<IsothermFit> fit_isotherms(Points points, const Solution& solution) {
  if (solution.solvent_tension_mn_per_m) points.push_back({0, *solution.solvent_tension_mn_per_m});
  const Points means = averaged(std::move(points));
  if (means.size() < kFewestConcentrations ||
      means.front().tension_mn_per_m <= means.back().tension_mn_per_m)
    return {};
  const IsothermData data(means, solution);
  std::vector<Trial> trials = {data.best(false), data.best(true)};
  std::erase_if(trials,
                [](const Trial& trial) { return std::isinf(trial.squares) || trial.freedom < 1; });
  if (trials.size() == 2 && trials[1].clearly_beats(trials[0])) std::swap(trials[0], trials[1]);
  std::vector<IsothermFit> fits;
  fits.reserve(trials.size());
  for (const Trial& trial : trials) fits.push_back(data.result_of(trial));
  // The CMC is the liquid's and not a model's, so a model that fits as well has a say in its error.
  if (fits.size() == 2 && fits[0].cmc_mmol_per_l && fits[1].cmc_mmol_per_l &&
      !trials[0].clearly_beats(trials[1]))
    fits[0].cmc_mmol_per_l->sd = std::hypot(
        fits[0].cmc_mmol_per_l->sd, fits[0].cmc_mmol_per_l->value - fits[1].cmc_mmol_per_l->value);
  return fits;
}

}  // namespace tensio
