// What rheology gives. docs/rheology.md defines each quantity.
#pragma once

#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "model/camera_effects.h"
#include "model/diagnostics.h"
#include "model/flow_table.h"

namespace tensio {

// The changes of the complex modulus, in mN/m, that the pairs of a reading's CameraEffects make.
struct ModulusEffects {
  std::complex<double> per_aspect;
  std::complex<double> per_readout_s;
  std::complex<double> by_distortion;
  std::complex<double> by_edge;
};

// The change of E' + i E'' that one standard uncertainty of one source makes.
struct BudgetTerm {
  ErrorSource source;
  std::complex<double> shift_mn_per_m;

  // If so, it moves both parts together, and moves every burst of the run. If not, the two parts
  // are sizes of independent errors.
  bool is_signed = false;
};

struct Estimate {
  double value = 0;
  double sd = 0;
  double uncertainty = 0;  // with the systematic part, where that is known
};

struct CycleExtremes {
  double least_tension_mn_per_m = 0;
  double most_tension_mn_per_m = 0;
  double compression_to_least = 0;  // as a share of the largest area
  double hysteresis_mj_per_m2 = 0;  // over that area too
};

// The result of one burst of oscillation, or of one cycle.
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
  double mean_tension_sd_mn_per_m = 0;
  double strain_amplitude = 0;
  double strain_amplitude_sd = 0;

  // Standard uncertainties, random and systematic together, and their terms with the largest first.
  double modulus_uncertainty_mn_per_m = 0;
  double storage_uncertainty_mn_per_m = 0;
  double loss_uncertainty_mn_per_m = 0;
  std::optional<double> phase_uncertainty_deg;
  std::vector<BudgetTerm> budget;
  ModulusEffects effects;
  std::optional<std::complex<double>> blank_mn_per_m;  // that has been taken off

  // The harmonics from the second on, as shares of the fundamental. Empty with too few frames a
  // cycle.
  std::vector<double> area_harmonics;
  std::vector<double> tension_harmonics;
  std::optional<double> area_thd;
  std::optional<double> tension_thd;
  std::optional<double> stiffening_extension;
  std::optional<double> stiffening_compression;
  std::optional<double> energy_lost_mj_per_m2;
  std::optional<double> area_thd_sd;
  std::optional<double> tension_thd_sd;
  std::optional<double> stiffening_extension_sd;
  std::optional<double> stiffening_compression_sd;
  std::optional<double> energy_lost_sd_mj_per_m2;
  std::optional<double> energy_lost_uncertainty_mj_per_m2;
  std::vector<double> loop_strain;
  std::vector<double> loop_tension_mn_per_m;

  // The fit of the last few cycles, at equal steps up to `end_s`.
  std::optional<double> fit_start_s;
  std::vector<double> fit_tension_mn_per_m;
  std::vector<double> fit_area;

  std::optional<CycleExtremes> extremes;  // of a cycle
  std::optional<double> capillary_number;
  std::vector<Diagnostic> warnings;
};

// Facts of the experiment that serve to allow for artefacts, and to warn of them.
struct DropFacts {
  bool area_in_mm2 = false;
  std::optional<double> viscosity_mpa_s;  // the difference between the two phases
  std::optional<double> holder_mm;
  std::optional<double> delta_rho_kg_per_m3;

  FlowTable flow;
  CameraEffects camera{};  // of the latest reading
};

}  // namespace tensio
