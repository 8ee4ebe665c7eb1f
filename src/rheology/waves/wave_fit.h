// Fits a trend and harmonics to area and tension together, robustly and on uneven times. They have
// to be fitted together: a drift of slope m shifts a sine's coefficient by 2m/omega however many
// cycles are used.
//
//   const auto fit = fit_waves(readings, {.frequency_hz = 0.1});
//   if (fit) use(fit->modulus_mn_per_m());
#pragma once

#include <array>
#include <complex>
#include <optional>

#include "common/numbers.h"
#include "rheology/series/modulus.h"
#include "rheology/series/reading.h"
#include "rheology/waves/modulation.h"

namespace tensio {

inline constexpr int kMostHarmonics = 7;
inline constexpr int kMostTrendDegree = 8;

using Phasor = std::complex<double>;

// value = trend + gain * sum over k of Re(harmonics[k - 1] exp(i k phase))
struct Wave {
  std::array<double, kMostTrendDegree + 1> trend{};  // Legendre coefficients; the first is the mean
  std::array<Phasor, kMostHarmonics> harmonics{};
  double residual_rms = 0;
  double residual_memory = 0;      // correlation from one residual to the next
  bool scales_with_trend = false;  // its swing is a share of the trend, as of a drop that shrinks

  // The variance of the real or imaginary part of a harmonic above the first, if errors are wanted.
  double harmonic_variance = 0;

  [[nodiscard]] double mean() const { return trend[0]; }
  [[nodiscard]] Phasor fundamental() const { return harmonics[0]; }
};

// The covariance of a complex number's real and imaginary parts.
struct Covariance2 {
  double real = 0;
  double imaginary = 0;
  double both = 0;

  // The variance along a direction of unit length.
  [[nodiscard]] double along(Phasor direction) const {
    const double x = direction.real();
    const double y = direction.imag();
    return real * x * x + imaginary * y * y + 2 * both * x * y;
  }
};

// The behaviour of the apparent pixel aspect, which gives a skin away.
struct SkinSigns {
  Phasor per_strain;
  double variance = 0;  // of each part of that
  double steady = 0;    // its mean, less the aspect that was applied
};

struct WaveFit {
  double start_s = 0;
  double end_s = 0;
  double frequency_hz = 0;
  int harmonics = 0;
  int freedom = 0;  // readings less unknowns
  int spikes = 0;
  double frames = 0;  // that the readings stand for, without those left out as spikes
  Modulation modulation;
  bool drift_is_unresolved = false;  // the tension bends more than so few cycles can show
  Wave area;
  Wave tension;
  Wave residual_px;

  // Only with `WaveFitOptions::errors`. They come from the noise near the frequency itself, so they
  // hold for correlated noise too.
  double frequency_variance_hz2 = 0;
  double strain_variance = 0;
  Covariance2 modulus_covariance;
  double error_freedom = 0;
  ModulusEffects effects;
  SkinSigns skin;
  double mean_tension_per_aspect = 0;  // as a share
  std::array<double, static_cast<std::size_t>(Warning::kCount)> warned_frames{};

  [[nodiscard]] double centre_s() const { return 0.5 * (start_s + end_s); }
  [[nodiscard]] double cycles() const { return (end_s - start_s) * frequency_hz; }

  // Zholob et al. 2012, eqs. 12 and 13, as one complex number: E' + i E''.
  [[nodiscard]] Phasor modulus_mn_per_m() const {
    return area.mean() * tension.fundamental() / area.fundamental();
  }

  [[nodiscard]] double phase_rad_at(double time_s) const {
    return 2 * kPi * frequency_hz * (time_s - centre_s()) + modulation.slip_rad_at(time_s);
  }
  [[nodiscard]] double time_at_phase(double phase_rad) const;

  // Outside the fitted span the trend carries on in a straight line.
  [[nodiscard]] double trend_at(const Wave& wave, double time_s) const;
  [[nodiscard]] double gain_at(const Wave& wave, double time_s) const;
  [[nodiscard]] double swing_at(const Wave& wave, double time_s) const;
};

struct WaveFitOptions {
  double frequency_hz = 0;
  bool refine_frequency = true;  // it has to start within about a third of a cycle over the span
  int most_harmonics = kMostHarmonics;
  int most_trend_degree = kMostTrendDegree;
  int most_knots = 0;  // at which phase and amplitude may wander, if they clearly do
  bool errors = false;
};

// The fit takes as many harmonics and as bent a trend as the readings can bear and show. Nothing if
// they cannot bear one sine.
std::optional<WaveFit> fit_waves(Readings readings, const WaveFitOptions& options);

}  // namespace tensio
