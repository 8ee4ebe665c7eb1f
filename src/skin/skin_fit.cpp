#include "skin/skin_fit.h"

#include <algorithm>
#include <numeric>

#include "common/line_sums.h"
#include "common/numbers.h"

namespace tensio {
namespace {

constexpr int kMostVolumeGroups = 16;
constexpr double kNoticeableStrain = 0.005;
constexpr double kStressedStrain = 0.02;
constexpr double kLeastStressedAspect = 0.001;  // a good camera's aspect is this uncertain
constexpr double kUnseparatedShare = 0.2;       // of K + G
constexpr double kPoorFitShare = 0.002;         // of the outline's movement
constexpr double kLeastPoorFitPx = 0.02;
constexpr double kClearDriftInSd = 3;
constexpr double kCloseFitPx = 0.003;
constexpr double kRivalMisfits = 1.3;

// The least K + G, as a share of the tension. A clean liquid fits as a softer skin, and so near to
// no stiffness the fit's errors do not hold.
constexpr double kSoftestShare = 0.05;

double area_strain(const SkinModel& model, const SkinShape& shape) {
  return std::log(shape.profile.back().area / model.at_rest().profile.back().area);
}

double least_hoop(const SkinShape& shape) {
  return std::ranges::min(shape.stresses, {}, &SkinStress::hoop).hoop;
}

std::optional<SkinShape> first_wrinkling(const SkinModel& model, const Skin& skin) {
  constexpr double kSmallestLogVolume = -1.2;
  constexpr double kFinestStep = 1e-3;
  SkinShape smooth = model.at_rest();
  std::optional<SkinShape> wrinkled;
  double log_volume = 0;
  for (double step = 0.04; step > kFinestStep && log_volume > kSmallestLogVolume;) {
    const auto shape = model.with_volume(
        skin, model.at_rest().profile.back().volume * std::exp(log_volume - step), smooth);
    if (shape && least_hoop(*shape) > 0) {
      smooth = *shape;
      log_volume -= step;
    } else {
      if (shape) wrinkled = shape;
      step /= 2;
    }
  }
  return wrinkled;
}

// The drift of the tension at rest; 0 unless it is clear.
double drift_of(SkinFrames frames, double weight) {
  if (frames.size() < 4) return 0;
  const auto tension_of = [&](const SkinFrame& frame) {
    return weight * square(frame.apex_radius_px) / std::abs(frame.beta);
  };
  LineSums line;
  for (const SkinFrame& frame : frames)
    line.add(frame.time_s - frames[0].time_s, tension_of(frame));
  double squares = 0;
  for (const SkinFrame& frame : frames)
    squares += square(tension_of(frame) - line.at_zero() -
                      line.slope() * (frame.time_s - frames[0].time_s));
  const double sd =
      small_sample_factor(line.count - 2) * std::sqrt(squares / (line.count - 2) / line.spread());
  return std::abs(line.slope()) > kClearDriftInSd * sd ? line.slope() : 0;
}

Postures mean_posture(const Postures& cycle) {
  Postures rest{.all = {{}}};
  for (const Posture& posture : cycle.all)
    add_share(rest.all[0].mean, 1 / static_cast<double>(cycle.all.size()), posture.mean);
  return rest;
}

struct Trial {
  SkinModuli moduli;
  double mean_misfit_px2 = 0;
  double rest_aspect_share = 0;
};

void add_states(const SkinProblem& problem, const Postures& postures, SkinModuli& moduli) {
  const SkinModel& model = problem.model();
  std::vector<double> strains;
  std::complex<double> swing;
  for (const Posture& posture : postures.all) {
    strains.push_back(area_strain(model, problem.shape(strains.size())));
    swing += 2 * strains.back() / static_cast<double>(postures.all.size()) * posture.turn;
  }
  if (postures.frequency_hz > 0) moduli.strain_amplitude = std::abs(swing);
  const auto [least, most] = std::minmax_element(strains.begin(), strains.end());
  if (*least < -kNoticeableStrain)
    moduli.extremes.push_back(problem.shape(least - strains.begin()));
  if (*most > kNoticeableStrain) moduli.extremes.push_back(problem.shape(most - strains.begin()));
  moduli.wrinkling = first_wrinkling(model, problem.shape(0).skin);
}

std::optional<Trial> try_against(const SkinFacts& facts, const Postures& rest,
                                 const Postures& postures, double drift_mn_per_m_per_s) {
  if (rest.all.empty()) return std::nullopt;
  const SkinFrame& at_rest = rest.all.front().mean;
  auto reference = fit_reference(at_rest, facts.weight_mn_per_m_px2);
  if (!reference) return std::nullopt;
  // The misfit can have more than one hollow, above all where G is near K.
  constexpr std::array<Vec2, 4> kFirstGuesses = {{{1, 0.3}, {0.5, 0.6}, {3, 0.6}, {0.2, 0.05}}};
  std::vector<SkinProblem> solved;
  for (const Vec2 first : kFirstGuesses) {
    solved.emplace_back(facts.law, at_rest, *reference, postures,
                        Shutter{facts.view, facts.readout_sd_s});
    if (!solved.back().solve(first)) {
      solved.pop_back();
    } else if (solved.back().misfit_px() < kCloseFitPx ||
               (solved.size() == 2 &&
                std::abs(solved[0].values()[kShear] / solved[1].values()[kShear] - 1) < 0.01)) {
      break;
    }
  }
  if (solved.empty()) return std::nullopt;
  const SkinProblem& problem = *std::ranges::min_element(solved, {}, &SkinProblem::misfit_px);
  if (problem.values()[kDilational] + problem.values()[kShear] <
      kSoftestShare * problem.model().rest().tension)
    return std::nullopt;
  const Misses mean_px = problem.mean_misses_px();
  Trial trial{
      .mean_misfit_px2 = std::inner_product(mean_px.begin(), mean_px.end(), mean_px.begin(), 0.0),
      .rest_aspect_share = apparent_aspect_share(at_rest)};
  trial.moduli = {.values = problem.values(),
                  .errors = errors_of(problem, {facts, rest, postures, trial.rest_aspect_share,
                                                drift_mn_per_m_per_s}),
                  .rest_tension_mn_per_m = problem.model().rest().tension,
                  .rest_area_px2 = problem.model().at_rest().profile.back().area};
  for (const SkinProblem& rival : solved) {
    for (int k = 0; rival.misfit_px() < kRivalMisfits * problem.misfit_px() && k < kSkinUnknowns;
         ++k)
      trial.moduli.errors.whole[k] =
          std::hypot(trial.moduli.errors.whole[k], rival.values()[k] - problem.values()[k]);
  }

  add_states(problem, postures, trial.moduli);
  return trial;
}

// A skin that is held away from its reference may keep its stress, or let it go. The mean outline
// tells which, and what it leaves open goes into the uncertainty.
Trial better_of(const Trial& elastic, const Trial& relaxed, const Postures& rest,
                const Postures& mean) {
  const auto reference = fit_reference(rest.all.front().mean, 1);
  const auto held = fit_reference(mean.all.front().mean, 1);
  if (!reference || !held) return elastic;
  double relaxed_px2 = 0;
  for (int i = 0; i < kOutlinePlaces; ++i) {
    if (held->misses_px[i] != 0 && reference->misses_px[i] != 0)
      relaxed_px2 += square(held->misses_px[i] - reference->misses_px[i]);
  }
  const bool is_elastic = elastic.mean_misfit_px2 <= relaxed_px2;
  Trial better = is_elastic ? elastic : relaxed;
  const double open = std::sqrt(std::min(elastic.mean_misfit_px2, relaxed_px2) /
                                (elastic.mean_misfit_px2 + relaxed_px2));
  for (int k = 0; k < kSkinUnknowns; ++k) {
    double& whole = better.moduli.errors.whole[k];
    whole = std::hypot(whole, open * (elastic.moduli.values[k] - relaxed.moduli.values[k]));
  }
  return better;
}

// The strain at which this skin would misfit as its reference does.
double strain_of_rest(const Trial& trial, const Postures& postures, const SkinFrame& rest) {
  const SkinFrame& furthest =
      std::ranges::max_element(postures.all, {}, [&](const Posture& posture) {
        return std::abs(posture.mean.log_area_px2 - rest.log_area_px2);
      })->mean;
  return trial.rest_aspect_share * (furthest.log_area_px2 - rest.log_area_px2) /
         (apparent_aspect_share(furthest) - trial.rest_aspect_share);
}

void add_warnings(const Trial& trial, const Postures& postures, const SkinFrame& rest,
                  std::vector<Diagnostic>& warnings) {
  const SkinValues& values = trial.moduli.values;
  const SkinErrors& errors = trial.moduli.errors;
  const auto size_of = [&](SkinUnknown storage, SkinUnknown loss) {
    return std::hypot(values[storage], values[loss]);
  };
  const double stiffness = size_of(kDilational, kDilationalLoss) + size_of(kShear, kShearLoss);
  if (std::max(errors.whole[kDilational], errors.whole[kShear]) > kUnseparatedShare * stiffness) {
    warnings.emplace_back(ResultWarning::kNotSeparated);
  } else if (values[kShear] < 2 * errors.whole[kShear] &&
             values[kShearLoss] <= 2 * errors.whole[kShearLoss]) {
    warnings.emplace_back(ResultWarning::kNoShear);
  } else if (const double strain = strain_of_rest(trial, postures, rest);
             std::abs(strain) > kStressedStrain &&
             std::abs(trial.rest_aspect_share) > kLeastStressedAspect) {
    warnings.emplace_back(ResultWarning::kStressedReference, 100 * strain,
                          100 * std::abs(trial.rest_aspect_share));
  }
  double moved_px = 0;
  for (const Posture& posture : postures.all)
    moved_px = std::max(moved_px, std::abs(posture.mean.height_px - rest.height_px));
  if (errors.misfit_px > std::max(kLeastPoorFitPx, kPoorFitShare * moved_px) ||
      values[kShear] < -3 * errors.whole[kShear])
    warnings.emplace_back(ResultWarning::kPoorSkinFit, errors.misfit_px);
  if (std::ranges::any_of(trial.moduli.extremes,
                          [](const SkinShape& shape) { return least_hoop(shape) == 0; }))
    warnings.emplace_back(ResultWarning::kWrinkles);
}

}  // namespace

SkinResult fit_skin(const SkinFacts& facts, const SkinRest& given, SkinFrames frames,
                    double frequency_hz) {
  SkinResult result{.start_s = frames.front().time_s,
                    .end_s = frames.back().time_s,
                    .frequency_hz = frequency_hz,
                    .facts = facts};
  const bool is_cycle = frequency_hz > 0;
  const bool has_rest = !given.frames.empty() && (given.was_still || !is_cycle);
  if (!has_rest || !given.was_still) result.warnings.emplace_back(ResultWarning::kNoRest);
  if (!has_rest && !is_cycle) return result;
  const Postures postures =
      is_cycle ? postures_by_phase(frames, frequency_hz)
               : postures_by_volume(
                     frames, std::clamp(static_cast<int>(frames.size()) / 3, 1, kMostVolumeGroups));
  std::optional<Trial> trial;
  Postures rest;
  if (!postures.all.empty()) {
    rest = has_rest ? postures_by_volume(given.frames, 1) : mean_posture(postures);
    trial = try_against(facts, rest, postures,
                        has_rest ? drift_of(given.frames, facts.weight_mn_per_m_px2) : 0);
  }
  if (has_rest && !rest.all.empty()) {
    result.reference_s = rest.all.front().mean.time_s;
    const Postures mean = mean_posture(postures);
    if (is_cycle && std::abs(mean.all.front().mean.log_area_px2 -
                             rest.all.front().mean.log_area_px2) > 2 * kNoticeableStrain) {
      const auto relaxed = try_against(facts, mean, postures, 0);
      if (relaxed) trial = trial ? better_of(*trial, *relaxed, rest, mean) : *relaxed;
    }
  }
  if (!trial) {
    result.warnings.emplace_back(ResultWarning::kNoSkinFits);
    return result;
  }
  add_warnings(*trial, postures, rest.all.front().mean, result.warnings);
  SkinModuli& moduli = result.moduli.emplace(std::move(trial->moduli));
  const double dilational = moduli.values[kDilational];
  const double shear = moduli.values[kShear];
  moduli.poisson_ratio = (dilational - shear) / (dilational + shear);
  moduli.poisson_ratio_uncertainty = 2 *
                                     std::hypot(shear * moduli.errors.whole[kDilational],
                                                dilational * moduli.errors.whole[kShear]) /
                                     square(dilational + shear);
  return result;
}

}  // namespace tensio
