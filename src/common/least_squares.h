// Levenberg-Marquardt with numerical derivatives, for small problems that are solved once:
// calibrations and relaxation models.
//
//   const auto fit = least_squares({{1.0, 1e-4}}, [&](const auto& p, auto& r) { r.push_back(p[0] -
//   2); });
#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace tensio {

struct FitParameter {
  double start = 0;
  double step = 1e-6;  // for derivatives: small against its curvature, large against rounding
};

struct LeastSquaresFit {
  std::vector<double> values;
  std::vector<double> variances;  // if the residuals have unit variance
  std::vector<double> residuals;

  [[nodiscard]] double squares() const;
};

// Appends the residuals, always as many.
using ResidualFunction =
    std::function<void(const std::vector<double>& values, std::vector<double>& residuals)>;

// Nothing if the residuals do not determine every parameter.
std::optional<LeastSquaresFit> least_squares(const std::vector<FitParameter>& parameters,
                                             const ResidualFunction& residuals);

}  // namespace tensio
