#include "rheology/burst_total.h"

#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

// Noise alone reaches this many standard errors in one burst of 500.
constexpr double kClearResponseInSd = 3.5;

constexpr double kFewCycles = 2.9;
constexpr double kFewFramesPerCycle = 8;

// Student's t over the normal quantile at 97.5 %, by the Cornish-Fisher series: right to 1 % from
// three degrees of freedom.
double small_sample_factor(double freedom) {
  const double x = 1 / std::max(freedom, 1.0);
  return 1 + x * (1.2104 + x * (1.4401 + x * (1.3040 + x * 0.8110)));
}

}  // namespace

void BurstTotal::add(const WaveFit& block) {
  if (empty()) start_s_ = block.start_s;
  end_s_ = block.end_s;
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
  mean_tension_ += weight * block.tension.mean();
  strain_ += weight * std::abs(block.area.fundamental()) / block.area.mean();
}

Modulus BurstTotal::modulus() const {
  // Welch and Satterthwaite's degrees of freedom for a sum of variances.
  const double variance = covariance_.real + covariance_.imaginary;
  const double freedom = variance > 0 ? square(variance) / variance_squares_per_freedom_ : 1;
  const auto sd = [&](double summed_variance) {
    return small_sample_factor(freedom) * std::sqrt(std::max(summed_variance, 0.0)) / weight_;
  };
  const Phasor modulus = modulus_ / weight_;
  const Phasor direction = std::polar(1.0, std::arg(modulus));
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
                 .strain_amplitude = strain_ / weight_};

  if (result.modulus_mn_per_m > kClearResponseInSd * result.modulus_sd_mn_per_m + 1e-9) {
    result.phase_deg = to_degrees(std::arg(modulus));
    result.phase_sd_deg =
        to_degrees(sd(covariance_.along(direction * Phasor(0, 1))) / result.modulus_mn_per_m);
    if (*result.phase_deg < -kClearResponseInSd * *result.phase_sd_deg - 1e-6) {
      result.warnings.emplace_back(
          "negative phase: tension lags area, which no film at rest does; suspect distortion, "
          "inertia or "
          "a delay between the two series");
    }
  } else {
    result.warnings.emplace_back(
        "response under the noise: the modulus cannot be told from zero and has no phase; use more "
        "cycles or a larger amplitude");
  }
  if (result.cycles < kFewCycles) {
    result.warnings.emplace_back(
        "few cycles: under three, so drift and start-up are hard to tell from response");
  }
  if (weight_ < kFewFramesPerCycle * result.cycles) {
    result.warnings.emplace_back(
        "few frames a cycle: under eight, so harmonics may fold onto the result; film faster");
  }
  return result;
}

}  // namespace tensio
