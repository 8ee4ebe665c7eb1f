#include "adsorption/kinetics.h"

#include <algorithm>
#include <cmath>

#include "adsorption/diffusion_fit.h"
#include "adsorption/equilibrium.h"
#include "common/numbers.h"

namespace tensio {
namespace {

constexpr double kCurveMeans = 100;
constexpr double kDriftShare = 0.25;  // the last of the run
constexpr std::size_t kFewestForADrift = 6;

// A limit that lies further off than this share of the fall so far is doubtful, and past the second
// share, and a mN/m, it is a guess.
constexpr double kFarShare = 0.25;
constexpr double kTooFarShare = 0.7;
constexpr double kNearMnPerM = 1;
constexpr double kNegligibleMnPerM = 0.1;

constexpr double kLevelInSd = 4;
constexpr double kTypicalDiffusionM2PerS = 4e-10;
constexpr double kTypicalCurvaturePerM = 700;
constexpr double kCutShare = 0.8;

constexpr double kInductionShare = 0.05;
constexpr double kLeastFallMnPerM = 2;
constexpr double kSteadyAreaShare = 0.05;

// The age from which the curve stays under this tension.
std::optional<double> age_under(const std::vector<Reading>& curve, double tension) {
  const auto last_above = std::find_if(curve.rbegin(), curve.rend(), [&](const Reading& point) {
    return point.tension_mn_per_m > tension;
  });
  if (last_above == curve.rend() || last_above == curve.rbegin()) return std::nullopt;
  const Reading& below = last_above[-1];
  return std::lerp(last_above->time_s, below.time_s,
                   (last_above->tension_mn_per_m - tension) /
                       (last_above->tension_mn_per_m - below.tension_mn_per_m));
}

std::optional<Estimate> induction_of(const Kinetics& result, double start, double noise) {
  const double fall = start - (result.equilibrium_mn_per_m ? result.equilibrium_mn_per_m->value
                                                           : result.last_tension_mn_per_m);
  const double tension = start - kInductionShare * fall;
  const auto age_s = age_under(result.curve, tension);
  if (fall < kLeastFallMnPerM || !age_s) return std::nullopt;
  const auto near = std::ranges::lower_bound(result.curve, *age_s, {}, &Reading::time_s);
  const double sd = noise * std::sqrt(1 / near->count + 1.0 / 3);
  const auto early_s = age_under(result.curve, tension + sd);
  const auto late_s = age_under(result.curve, tension - sd);
  // Before the first few readings nothing is known.
  if (!early_s || !late_s || start - tension < 2 * sd || near - result.curve.begin() < 2)
    return std::nullopt;
  return Estimate{*age_s,
                  std::hypot((*late_s - *early_s) / 2, (near->time_s - near[-1].time_s) / 8)};
}

void add_equilibrium(Readings readings, const Level& end, double start, const KineticFacts& facts,
                     Kinetics& result) {
  const double first_s = readings.front().time_s;
  const Readings half = between(readings, (first_s + readings.back().time_s) / 2, INFINITY);
  const Level whole = level_of(readings);
  const Level late = half.size() < kFewestForADrift ? whole : level_of(half);
  // A quick fall at the start hides from a straight line, whose error it widens.
  double squares = 0;
  for (const Reading& reading : half)
    squares += reading.count * square(reading.tension_mn_per_m - late.mean_mn_per_m.value);
  const bool starts_level = std::abs(start - late.mean_mn_per_m.value) <=
                            kLevelInSd * std::sqrt(squares / static_cast<double>(half.size()));
  if (!whole.drifts() && !late.drifts() && starts_level) {
    result.equilibrium_mn_per_m = result.mean_tension_mn_per_m = whole.mean_mn_per_m;
    return;
  }
  const std::optional<Approach> approach = approach_of(readings);
  const double way = approach ? std::abs(approach->limit_mn_per_m.value - end.last_mn_per_m) : NAN;
  const double fall = std::abs(start - end.last_mn_per_m);
  if (!late.drifts() && !(approach && approach->is_bounded && way < kFarShare * fall)) {
    // The curve has levelled as far as the noise shows, which may hide a tail like diffusion's.
    const Estimate slope = late.slope_mn_per_m_per_s;
    result.equilibrium_mn_per_m = {
        late.mean_mn_per_m.value,
        std::hypot(late.mean_mn_per_m.sd,
                   readings.back().time_s * std::hypot(slope.value, slope.sd))};
    return;
  }
  if (!(way < std::max(kTooFarShare * fall, kNearMnPerM))) {
    result.warnings.emplace_back(ResultWarning::kNoLimit);
    return;
  }
  // On a sphere, diffusion's tail is cut short once it reaches as far as the radius, and until then
  // the curve does not show it.
  const double reach_share =
      std::min(std::sqrt(kPi * kTypicalDiffusionM2PerS * readings.back().time_s) *
                   std::abs(facts.curvature_per_m.value_or(kTypicalCurvaturePerM)),
               1.0);
  const double unseen_share = std::hypot(
      approach->unseen_share, kCutShare * reach_share * std::sqrt(approach->tail_likelihood));
  result.equilibrium_mn_per_m = {
      approach->limit_mn_per_m.value,
      std::hypot(approach->limit_mn_per_m.sd, (approach->is_bounded ? unseen_share : 1) * way)};
  if (way > kNegligibleMnPerM && (!approach->is_bounded || way > kFarShare * fall))
    result.warnings.emplace_back(ResultWarning::kRunTooShort, way);
}

}  // namespace

std::optional<Kinetics> kinetics_of(Readings readings, const KineticFacts& facts) {
  if (readings.size() < kFewestKineticReadings) return std::nullopt;
  const std::vector<Reading> kept = without_spikes(readings);
  readings = kept;
  if (readings.size() < kFewestForADrift) return std::nullopt;
  const double first_s = readings.front().time_s;
  const double last_s = readings.back().time_s;
  Readings end = between(readings, last_s - kDriftShare * (last_s - first_s), INFINITY);
  if (end.size() < kFewestForADrift) end = readings.last(kFewestForADrift);
  const Level level = level_of(end);
  const double earliest_s = std::max({first_s, 1e-6 * last_s, readings[1].time_s - first_s});
  Kinetics result{.last_tension_mn_per_m = level.last_mn_per_m,
                  .drift_mn_per_m_per_min = {60 * level.slope_mn_per_m_per_s.value,
                                             60 * level.slope_mn_per_m_per_s.sd},
                  .curve = thinned_by_age(readings, std::log(last_s / earliest_s) / kCurveMeans)};
  const double start = median_of(readings.first(3), &Reading::tension_mn_per_m);
  add_equilibrium(readings, level, start, facts, result);
  const double noise = noise_of(readings, &Reading::tension_mn_per_m);
  result.induction_s =
      induction_of(result, facts.solution.solvent_tension_mn_per_m.value_or(start), noise);
  const double area_change =
      median_of(readings.last(3), &Reading::area) / median_of(readings.first(3), &Reading::area) -
      1;
  if (std::abs(area_change) > kSteadyAreaShare)
    result.warnings.emplace_back(ResultWarning::kAreaNotHeld, 100 * area_change);
  if (facts.solution.concentration_mmol_per_l > 0)
    fit_diffusion(facts, std::max(noise, 1e-4), result);
  if (!facts.age_is_known && (result.induction_s || result.diffusion))
    result.warnings.emplace_back(ResultWarning::kAgeUnknown);
  return result;
}

}  // namespace tensio
