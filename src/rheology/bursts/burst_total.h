// Adds up the fits to consecutive blocks of one burst, in constant memory. Each block has its own
// trend and frequency, so a burst of any length may age and wander.
#pragma once

#include <array>

#include "rheology/bursts/lissajous.h"

namespace tensio {

class BurstTotal {
 public:
  // `block` was fitted with errors.
  void add(const WaveFit& block);

  // The moduli of its single cycles, in order, show whether the film ages.
  void add_cycle(const Modulus& cycle);

  [[nodiscard]] bool empty() const { return weight_ == 0; }

  // Changes the total as if every block had been measured with this much more of each correction.
  void correct(double aspect, double readout_s);

  // The linear part alone, with no warnings.
  [[nodiscard]] Modulus linear_modulus(const DropFacts& facts) const;
  [[nodiscard]] Modulus modulus(const DropFacts& facts) const;

 private:
  void add_fitted_curves(Modulus& result) const;
  void warn_of_the_data(Modulus& result) const;
  void warn_of_a_skin(const DropFacts& facts, Modulus& result) const;
  void warn_of_ramps(Modulus& result) const;
  void warn_of_the_frames(Modulus& result) const;
  void warn_of_the_film(const AverageCycle& cycle, Modulus& result) const;

  WaveFit last_block_;

  // Sums weighted by each block's frames; variances by their squares.
  double weight_ = 0;
  double start_s_ = 0;
  double end_s_ = 0;
  double frequency_hz_ = 0;
  double frequency_variance_ = 0;
  Phasor modulus_;
  Covariance2 covariance_;
  ModulusEffects effects_;
  SkinSigns skin_;
  decltype(WaveFit::warned_frames) warned_frames_{};
  double variance_squares_per_freedom_ = 0;
  double mean_tension_ = 0;
  double mean_area_ = 0;
  double strain_variance_ = 0;
  double strain_harmonic_variance_ = 0;
  double tension_harmonic_variance_ = 0;
  bool drift_is_unresolved_ = false;
  AverageCycle cycle_{.harmonics = kMostHarmonics};
  double mean_residual_px_ = 0;
  Phasor residual_swing_px_;
  double residual_scatter_px_ = 0;

  // Sums over the cycles' moduli: their count, their sum, the sum times their number, and their
  // squares.
  double cycles_ = 0;
  double cycle_sum_ = 0;
  double cycle_moment_ = 0;
  double cycle_squares_ = 0;
  double cycle_variances_ = 0;

  // The like sums over the cycles' phases, counted from the first cycle's.
  double first_phase_rad_ = 0;
  double phase_sum_rad_ = 0;
  double phase_moment_rad_ = 0;
  double phase_squares_rad2_ = 0;

  // The strain amplitudes of the first cycle and the latest.
  std::array<double, 2> cycle_strains_{};
  std::array<double, 2> cycle_periods_s_{};
};

}  // namespace tensio
