// What several bursts say together: relaxation models of a frequency sweep, and the linear range of
// an amplitude sweep.
#pragma once

#include <complex>
#include <span>
#include <string_view>

#include "rheology/series/modulus.h"

namespace tensio {

struct RelaxationFit {
  std::string_view model;  // lucassen, maxwell or standard_solid
  int bursts = 0;
  Estimate limit_mn_per_m;  // the modulus at high frequency
  Estimate time_s;          // for Lucassen and van den Tempel, 1 / omega_D
  std::optional<Estimate> equilibrium_mn_per_m;
  double reduced_chi_square = 0;
  double rms_misfit = 0;  // as a share of |E|
  std::vector<Diagnostic> warnings;
};

struct LinearRange {
  int bursts = 0;
  double frequency_hz = 0;
  double modulus_mn_per_m = 0;  // at the smallest strain
  double linear_to_strain = 0;
  std::optional<double> non_linear_from_strain;
};

// E' + i E'' of the model of that name; NaN if there is none.
std::complex<double> model_modulus(std::string_view model, double limit_mn_per_m, double time_s,
                                   double equilibrium_mn_per_m, double frequency_hz);

// The best fit first. None unless at least three frequencies gave a clear response.
std::vector<RelaxationFit> fit_relaxation_models(std::span<const Modulus> bursts);

// A linear range for each frequency that was measured at three amplitudes or more.
std::vector<LinearRange> linear_ranges(std::span<const Modulus> bursts);

}  // namespace tensio
