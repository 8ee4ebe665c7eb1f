// Densities at atmospheric pressure, in kg/m^3, and the tension of water.
#pragma once

#include <algorithm>
#include <cmath>

namespace tensio {

// Kell's equation (J. Chem. Eng. Data 20, 97, 1975), from 0 to 100 degrees Celsius.
constexpr double water_density(double celsius) {
  const double t = celsius;
  return (999.83952 +
          t * (16.945176 + t * (-7.9870401e-3 +
                                t * (-46.170461e-6 + t * (105.56302e-9 - t * 280.54253e-12))))) /
         (1 + 16.879850e-3 * t);
}

// Water's tension against air, by the formula of IAPWS; 71.97 at 25 degrees Celsius.
inline double water_tension_mn_per_m(double celsius) {
  const double rest = std::max(1 - (celsius + 273.15) / 647.096, 0.0);
  return 235.8 * std::pow(rest, 1.256) * (1 - 0.625 * rest);
}

// Dry, as an ideal gas. Humidity and weather change it by under 0.1.
constexpr double air_density(double celsius) { return 101325 / (287.05 * (celsius + 273.15)); }

}  // namespace tensio
