// The dilational modulus of one burst of oscillation. docs/rheology.md defines each quantity.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace tensio {

struct Modulus {
  bool provisional = false;  // a running estimate from the last few cycles
  double start_s = 0;
  double end_s = 0;
  double cycles = 0;

  // Each `sd` is a standard error, widened so that 1.96 of them make a 95 % interval.
  double frequency_hz = 0;
  double frequency_sd_hz = 0;
  double modulus_mn_per_m = 0;
  double modulus_sd_mn_per_m = 0;
  std::optional<double> phase_deg;  // absent where the response is lost in the noise
  std::optional<double> phase_sd_deg;
  double storage_mn_per_m = 0;
  double storage_sd_mn_per_m = 0;
  double loss_mn_per_m = 0;
  double loss_sd_mn_per_m = 0;

  double mean_tension_mn_per_m = 0;
  double strain_amplitude = 0;

  std::vector<std::string> warnings;
};

}  // namespace tensio
