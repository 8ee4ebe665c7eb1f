#include "rheology/bursts/burst_total.h"

#include <algorithm>
#include <cmath>

#include "common/numbers.h"
#include "rheology/bursts/budget.h"

namespace tensio {
namespace {

// Noise alone reaches this many standard errors in one burst of 500.
constexpr double kClearInSd = 3.5;

constexpr double kClearInUncertainties = 2;
constexpr double kWarnedShare = 0.2;          // of a burst's frames
constexpr double kNoticeableLagShare = 0.01;  // of the modulus
constexpr double kFewCycles = 2.9;
constexpr double kFewFramesPerCycle = 8;
constexpr double kPoorDriveThd = 0.05;
constexpr double kNonLinearThd = 0.03;
constexpr double kAgeingShare = 0.05;
constexpr double kAgeingRad = to_radians(3);
constexpr double kHugeStrain = 0.7;
constexpr double kRampShare = 0.2;
constexpr double kUnsteadyShare = 0.1;
constexpr double kResidualSwingShare = 0.2;  // of the mean residual
constexpr double kLeastResidualSwingPx = 0.015;

// A straight line through one value for each cycle, from their sums.
struct CycleTrend {
  CycleTrend(double cycles, double sum, double moment, double squares) {
    const double spread = cycles * (square(cycles) - 1) / 12;
    const double slope = (moment - 0.5 * (cycles - 1) * sum) / spread;
    change = slope * cycles;
    scatter = std::max(squares - square(sum) / cycles - square(slope) * spread, 0.0) / (cycles - 2);
    is_clear = std::abs(slope) >
               kClearInSd * small_sample_factor(cycles - 2) * std::sqrt(scatter / spread);
  }

  double change;
  double scatter;  // a variance
  bool is_clear;
};

bool is_under_its_uncertainty(const Modulus& result) {
  return result.modulus_mn_per_m <
         kClearInUncertainties *
             std::hypot(result.storage_uncertainty_mn_per_m, result.loss_uncertainty_mn_per_m);
}

}  // namespace

void BurstTotal::add(const WaveFit& block) {
  if (empty()) start_s_ = block.start_s;
  end_s_ = block.end_s;
  last_block_ = block;
  const double weight = block.frames;
  const Covariance2& covariance = block.modulus_covariance;
  weight_ += weight;
  frequency_hz_ += weight * block.frequency_hz;
  frequency_variance_ += square(weight) * block.frequency_variance_hz2;
  modulus_ += weight * block.modulus_mn_per_m();
  covariance_.real += square(weight) * covariance.real;
  covariance_.imaginary += square(weight) * covariance.imaginary;
  covariance_.both += square(weight) * covariance.both;
  variance_squares_per_freedom_ +=
      square(square(weight) * (covariance.real + covariance.imaginary)) / block.error_freedom;
  for (const auto effect : {&ModulusEffects::per_aspect, &ModulusEffects::per_readout_s,
                            &ModulusEffects::by_distortion, &ModulusEffects::by_edge})
    effects_.*effect += weight * block.effects.*effect;
  for (std::size_t i = 0; i < warned_frames_.size(); ++i)
    warned_frames_[i] += block.warned_frames[i];
  skin_ = {skin_.per_strain + weight * block.skin.per_strain,
           skin_.variance + square(weight) * block.skin.variance,
           skin_.steady + weight * block.skin.steady};
  mean_tension_ += weight * block.tension.mean();
  mean_area_ += weight * block.area.mean();
  strain_variance_ += square(weight) * block.strain_variance;
  strain_harmonic_variance_ += square(weight / block.area.mean()) * block.area.harmonic_variance;
  tension_harmonic_variance_ += square(weight) * block.tension.harmonic_variance;
  drift_is_unresolved_ = weight == weight_ && block.drift_is_unresolved;

  const Phasor to_peak = std::polar(1.0, -std::arg(block.area.fundamental()));
  Phasor turn = weight;
  cycle_.harmonics = std::min(cycle_.harmonics, block.harmonics);
  for (int k = 0; k < kMostHarmonics; ++k) {
    turn *= to_peak;
    cycle_.strain[k] += turn * block.area.harmonics[k] / block.area.mean();
    cycle_.tension_mn_per_m[k] += turn * block.tension.harmonics[k];
  }
  mean_residual_px_ += weight * block.residual_px.mean();
  residual_swing_px_ += weight * to_peak * block.residual_px.fundamental();
  residual_scatter_px_ += weight * block.residual_px.residual_rms;
}

void BurstTotal::add_cycle(const Modulus& cycle) {
  const double modulus_mn_per_m = cycle.modulus_mn_per_m;
  cycle_variances_ += square(cycle.modulus_sd_mn_per_m);
  cycle_sum_ += modulus_mn_per_m;
  cycle_moment_ += cycles_ * modulus_mn_per_m;
  cycle_squares_ += square(modulus_mn_per_m);
  const double phase_rad = std::atan2(cycle.loss_mn_per_m, cycle.storage_mn_per_m);
  if (cycles_ == 0) first_phase_rad_ = phase_rad;
  const double turn_rad = std::remainder(phase_rad - first_phase_rad_, 2 * kPi);
  phase_sum_rad_ += turn_rad;
  phase_moment_rad_ += cycles_ * turn_rad;
  phase_squares_rad2_ += square(turn_rad);
  for (int end = cycles_ == 0 ? 0 : 1; end < 2; ++end) {
    cycle_strains_[end] = cycle.strain_amplitude;
    cycle_periods_s_[end] = 1 / cycle.frequency_hz;
  }
  cycles_ += 1;
}

void BurstTotal::correct(double aspect, double readout_s) {
  if (empty()) return;
  const Phasor change = aspect * effects_.per_aspect + readout_s * effects_.per_readout_s;
  modulus_ += change;
  cycle_.tension_mn_per_m[0] += change * cycle_.strain[0] / weight_;
  mean_tension_ *= std::exp(aspect * last_block_.mean_tension_per_aspect);
}

Modulus BurstTotal::linear_modulus(const DropFacts& facts) const {
  // Welch and Satterthwaite's degrees of freedom for a sum of variances.
  const double variance = covariance_.real + covariance_.imaginary;
  const double freedom = variance > 0 ? square(variance) / variance_squares_per_freedom_ : 1;
  const auto sd = [&](double summed_variance) {
    return small_sample_factor(freedom) * std::sqrt(std::max(summed_variance, 0.0)) / weight_;
  };
  const auto blank = blank_at(facts.flow, frequency_hz_ / weight_);
  const Phasor modulus = modulus_ / weight_ - (blank ? blank->modulus_mn_per_m : 0);
  const Phasor direction = std::polar(1.0, std::arg(modulus));
  const double strain = cycle_.strain[0].real() / weight_;
  Modulus result{.start_s = start_s_,
                 .end_s = end_s_,
                 .cycles = (end_s_ - start_s_) * frequency_hz_ / weight_,
                 .frequency_hz = frequency_hz_ / weight_,
                 .frequency_sd_hz = sd(frequency_variance_),
                 .modulus_mn_per_m = std::abs(modulus),
                 .modulus_sd_mn_per_m = sd(covariance_.along(direction)),
                 .storage_mn_per_m = modulus.real(),
                 .storage_sd_mn_per_m = sd(covariance_.real),
                 .loss_mn_per_m = modulus.imag(),
                 .loss_sd_mn_per_m = sd(covariance_.imaginary),
                 .mean_tension_mn_per_m = mean_tension_ / weight_,
                 // A mean has half the variance of a sine's coefficient.
                 .mean_tension_sd_mn_per_m = 0.5 * strain * sd(variance),
                 .strain_amplitude = strain,
                 .strain_amplitude_sd = sd(strain_variance_)};
  constexpr double kRoundingMnPerM = 1e-9;
  if (result.modulus_mn_per_m > kClearInSd * result.modulus_sd_mn_per_m + kRoundingMnPerM) {
    result.phase_deg = to_degrees(std::arg(modulus));
    result.phase_sd_deg =
        to_degrees(sd(covariance_.along(direction * Phasor(0, 1))) / result.modulus_mn_per_m);
  }
  if (blank) result.blank_mn_per_m = blank->modulus_mn_per_m;
  result.effects = {effects_.per_aspect / weight_, effects_.per_readout_s / weight_,
                    effects_.by_distortion / weight_, effects_.by_edge / weight_};
  add_budget({facts, estimate_flow(facts, mean_area_ / weight_, result), weight_ / result.cycles},
             result);
  return result;
}

Modulus BurstTotal::modulus(const DropFacts& facts) const {
  Modulus result = linear_modulus(facts);
  AverageCycle cycle{.harmonics = cycle_.harmonics,
                     .strain_sd = std::sqrt(strain_harmonic_variance_) / weight_,
                     .tension_sd_mn_per_m = std::sqrt(tension_harmonic_variance_) / weight_};
  for (int k = 0; k < cycle.harmonics; ++k) {
    cycle.strain[k] = cycle_.strain[k] / weight_;
    cycle.tension_mn_per_m[k] = cycle_.tension_mn_per_m[k] / weight_;
  }
  cycle.tension_mn_per_m[0] -= result.blank_mn_per_m.value_or(0) * cycle.strain[0];
  describe_loop(cycle, result);
  add_fitted_curves(result);
  warn_of_a_skin(facts, result);
  warn_of_the_data(result);
  warn_of_ramps(result);
  if (result.phase_deg && !is_under_its_uncertainty(result)) warn_of_the_film(cycle, result);
  warn_of_flow(facts, estimate_flow(facts, mean_area_ / weight_, result), result);
  warn_of_the_frames(result);
  return result;
}

void BurstTotal::add_fitted_curves(Modulus& result) const {
  constexpr double kMostCycles = 6;
  constexpr double kPointsPerCycle = 24;
  const WaveFit& fit = last_block_;
  const double cycles = std::min(fit.cycles(), kMostCycles);
  const int steps = static_cast<int>(std::ceil(cycles * kPointsPerCycle));
  result.fit_start_s = fit.end_s - cycles / fit.frequency_hz;
  for (int step = 0; step <= steps; ++step) {
    const double time_s = std::lerp(*result.fit_start_s, fit.end_s, 1.0 * step / steps);
    result.fit_tension_mn_per_m.push_back(fit.trend_at(fit.tension, time_s) +
                                          fit.swing_at(fit.tension, time_s));
    result.fit_area.push_back(fit.trend_at(fit.area, time_s) + fit.swing_at(fit.area, time_s));
  }
}

void BurstTotal::warn_of_the_data(Modulus& result) const {
  std::vector<Diagnostic>& warnings = result.warnings;
  constexpr double kRoundingDeg = 1e-6;
  const auto clear_deg = [&] {
    return std::max(kClearInSd * *result.phase_sd_deg,
                    kClearInUncertainties * *result.phase_uncertainty_deg);
  };
  if (!result.phase_deg) {
    warnings.emplace_back(ResultWarning::kUnderTheNoise);
  } else if (is_under_its_uncertainty(result)) {
    warnings.emplace_back(ResultWarning::kUnderTheUncertainty);
  } else if (*result.phase_deg < -clear_deg() - kRoundingDeg) {
    warnings.emplace_back(ResultWarning::kNegativePhase);
  } else if (*result.phase_deg > 90 + clear_deg()) {
    warnings.emplace_back(ResultWarning::kNegativeStorage);
  }
  if (drift_is_unresolved_ && result.phase_deg) warnings.emplace_back(ResultWarning::kCurvedDrift);
  if (result.strain_amplitude > kHugeStrain)
    warnings.emplace_back(ResultWarning::kHugeStrain, 100 * result.strain_amplitude);
  if (result.cycles < kFewCycles) warnings.emplace_back(ResultWarning::kFewCycles);
  if (weight_ < kFewFramesPerCycle * result.cycles) {
    warnings.emplace_back(ResultWarning::kFewFramesACycle);
  }
  if (result.area_thd > kPoorDriveThd) {
    warnings.emplace_back(ResultWarning::kPoorDrive, 100 * *result.area_thd);
  }
  const double swing_px = std::abs(residual_swing_px_) / weight_;
  if (swing_px > std::max({kLeastResidualSwingPx, kResidualSwingShare * mean_residual_px_ / weight_,
                           kClearInSd * residual_scatter_px_ / weight_ * std::sqrt(2 / weight_)})) {
    warnings.emplace_back(ResultWarning::kResidualsFollowTheCycle);
  }
}

// A camera's apparent aspect stays put, or under a rolling shutter goes with the rate of strain. A
// skin's goes with the strain, by about 0.04 G / tension: it falls as a hanging drop grows, and
// rises as a resting one does. A stretched picture moves their tensions in opposite ways too.
void BurstTotal::warn_of_a_skin(const DropFacts& facts, Modulus& result) const {
  constexpr double kLeastSlope = 0.002;
  constexpr double kLeastCompressedSlope = 0.008;  // an encoder's lag gives one of either sign
  constexpr double kSlopeInSd = 4.5;
  constexpr double kSlopePerSteady = 2;  // a bent picture's misfit changes as the drop moves in it
  constexpr double kSlopePerRate = 0.3;
  const Phasor slope =
      skin_.per_strain / std::copysign(weight_, -last_block_.mean_tension_per_aspect);
  if (-slope.real() >
      std::max(
          {facts.camera[kTensionPerStrainByCompression] > 0 ? kLeastCompressedSlope : kLeastSlope,
           kSlopeInSd * std::sqrt(skin_.variance) / weight_,
           kSlopePerSteady * std::abs(skin_.steady) / weight_,
           kSlopePerRate * std::abs(slope.imag())}))
    result.warnings.emplace_back(ResultWarning::kSkin);
}

void BurstTotal::warn_of_ramps(Modulus& result) const {
  if (cycles_ < 2) return;
  const auto is_ramp = [](const std::array<double, 2>& ends) {
    return std::abs(std::log(ends[1] / ends[0])) > kRampShare;
  };
  if (is_ramp(cycle_periods_s_))
    result.warnings.emplace_back(ResultWarning::kRamp, std::string("frequency"),
                                 1 / cycle_periods_s_[0], 1 / cycle_periods_s_[1],
                                 std::string("Hz"));
  if (is_ramp(cycle_strains_) &&
      std::abs(cycle_strains_[1] - cycle_strains_[0]) >
          kClearInSd * std::sqrt(2 * cycles_) * result.strain_amplitude_sd)
    result.warnings.emplace_back(ResultWarning::kRamp, std::string("strain"),
                                 100 * cycle_strains_[0], 100 * cycle_strains_[1],
                                 std::string("%"));
}

void BurstTotal::warn_of_the_frames(Modulus& result) const {
  const double lag_mn_per_m = term_of(result, ErrorSource::kCompression);
  if (lag_mn_per_m > std::max(kNoticeableLagShare * result.modulus_mn_per_m,
                              result.modulus_uncertainty_mn_per_m / 2))
    result.warnings.emplace_back(ResultWarning::kCompressed, lag_mn_per_m);
  for (std::size_t i = 0; i < warned_frames_.size(); ++i) {
    const auto warning = static_cast<Warning>(i);
    // These two warnings mark one frame, and put a step into all that follow.
    const bool is_step = warning == Warning::kHolderMoved || warning == Warning::kScaleChanged;
    if (warned_frames_[i] > (is_step ? 0 : kWarnedShare * weight_))
      result.warnings.emplace_back(warning);
  }
}

void BurstTotal::warn_of_the_film(const AverageCycle& cycle, Modulus& result) const {
  if (excess_distortion(cycle, result.modulus_sd_mn_per_m * result.strain_amplitude) >
      kNonLinearThd) {
    result.warnings.emplace_back(ResultWarning::kNonLinear);
  }
  constexpr double kFewestCyclesForATrend = 4;
  if (cycles_ < kFewestCyclesForATrend) return;
  const CycleTrend size(cycles_, cycle_sum_, cycle_moment_, cycle_squares_);
  const CycleTrend phase(cycles_, phase_sum_rad_, phase_moment_rad_, phase_squares_rad2_);
  const double scatter = size.scatter;
  if (size.is_clear && std::abs(size.change) > kAgeingShare * result.modulus_mn_per_m) {
    result.warnings.emplace_back(ResultWarning::kAgeing,
                                 100 * size.change / result.modulus_mn_per_m);
  } else if (phase.is_clear && std::abs(phase.change) > kAgeingRad) {
    result.warnings.emplace_back(ResultWarning::kPhaseAgeing, to_degrees(phase.change));
  } else if (scatter > std::max(square(kUnsteadyShare * result.modulus_mn_per_m),
                                square(kClearInSd) * cycle_variances_ / cycles_)) {
    result.warnings.emplace_back(ResultWarning::kUnsteady,
                                 100 * std::sqrt(scatter) / result.modulus_mn_per_m);
  }
}

}  // namespace tensio
