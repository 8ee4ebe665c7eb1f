// Tension, volume and density against temperature, and straight lines through them.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rheology/trends/sweep.h"

namespace tensio {

struct ThermalReading {
  double temperature_c = 0;
  double volume_mm3 = 0;
  std::optional<double> tension_mn_per_m;
  std::optional<double> tension_uncertainty_mn_per_m;
  std::optional<double> density_kg_per_m3;
  std::uint64_t frames = 1;
};

struct ThermalTrend {
  std::vector<ThermalReading> steps;  // means, by rising temperature
  double reference_c = 0;             // their mean; the values below hold there

  // An error of 0 stands for none, as from two temperatures.
  std::optional<Estimate> tension_mn_per_m;
  std::optional<Estimate> tension_slope_mn_per_m_k;
  double tension_slope_uncertainty_mn_per_m_k = 0;
  Estimate volume_mm3;
  Estimate expansion_per_k;  // of the volume
  std::optional<double> density_kg_per_m3;
  std::vector<Diagnostic> warnings;
};

// Readings at about the same temperature are averaged, so memory is bounded, and a temperature that
// was held for long counts no more than another.
class ThermalSeries {
 public:
  void add(const ThermalReading& reading);

  // The trend, or nothing unless the temperatures span at least a kelvin.
  [[nodiscard]] std::optional<ThermalTrend> trend() const;

 private:
  struct Sums {
    double frames = 0, temperature = 0, volume = 0;
    double tensions = 0, tension = 0, uncertainty = 0;
    double densities = 0, density = 0;

    void add(const Sums& more);
  };

  double step_k_ = 0.25;
  std::map<long, Sums> steps_;
};

}  // namespace tensio
