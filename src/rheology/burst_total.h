// Adds up the fits to consecutive blocks of one burst, in constant memory. Each block has its own
// trend and frequency, so a burst of any length may age and wander.
#pragma once

#include "rheology/modulus.h"
#include "rheology/wave_fit.h"

namespace tensio {

class BurstTotal {
 public:
  // `block` was fitted with errors.
  void add(const WaveFit& block);

  [[nodiscard]] bool empty() const { return weight_ == 0; }
  [[nodiscard]] Modulus modulus() const;

 private:
  // Sums weighted by each block's frames; variances by their squares.
  double weight_ = 0;
  double start_s_ = 0;
  double end_s_ = 0;
  double frequency_hz_ = 0;
  double frequency_variance_ = 0;
  Phasor modulus_;
  Covariance2 covariance_;
  double variance_squares_per_freedom_ = 0;
  double mean_tension_ = 0;
  double strain_ = 0;
};

}  // namespace tensio
