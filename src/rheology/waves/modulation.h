// How an oscillation departs from a steady one: its phase and amplitude at evenly spaced knots,
// with straight lines between them and beyond the ends. Without knots it is steady.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace tensio {

struct Modulation {
  struct Place {
    std::size_t knot;  // the one before
    double share;      // of the way to the next
  };

  [[nodiscard]] bool empty() const { return slips_rad.empty(); }

  [[nodiscard]] Place place_of(double time_s) const {
    const double knots = (time_s - start_s) / spacing_s;
    const double before =
        std::clamp(std::floor(knots), 0.0, static_cast<double>(slips_rad.size() - 2));
    return {static_cast<std::size_t>(before), knots - before};
  }

  [[nodiscard]] double slip_rad_at(double time_s) const {
    return empty() ? 0 : value_at(slips_rad, time_s);
  }
  [[nodiscard]] double gain_at(double time_s) const {
    return empty() ? 1 : std::max(value_at(gains, time_s), 0.0);
  }

  double start_s = 0;
  double spacing_s = 0;
  std::vector<double> slips_rad;
  std::vector<double> gains;  // their mean is 1

 private:
  [[nodiscard]] double value_at(const std::vector<double>& values, double time_s) const {
    const auto [knot, share] = place_of(time_s);
    return values[knot] + share * (values[knot + 1] - values[knot]);
  }
};

}  // namespace tensio
