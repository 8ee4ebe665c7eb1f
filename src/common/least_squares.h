// Levenberg-Marquardt with numerical derivatives, for small problems that are solved once:
// calibrations and relaxation models.
//
//   const auto miss = [](const auto& values, auto& out) { out.push_back(values[0] - 2); };
//   const LeastSquaresFit fit = least_squares({{1.0, 1e-4}}, miss);
//   if (fit.converged()) use(fit.values[0]);
#pragma once

#include <functional>
#include <span>
#include <vector>

namespace tensio {

struct FitParameter {
  double start = 0;
  double step = 1e-6;  // for derivatives: small against its curvature, large against rounding
};

enum class FitStatus {
  kConverged,
  kOutOfIterations,  // the values and variances are those of the last step
  kUndetermined,     // the residuals do not fix every parameter, and the rest is empty
};

struct LeastSquaresFit {
  FitStatus status = FitStatus::kUndetermined;
  std::vector<double> values;
  std::vector<double> variances;  // if the residuals have unit variance
  std::vector<double> residuals;

  [[nodiscard]] bool converged() const { return status == FitStatus::kConverged; }
  [[nodiscard]] double squares() const;
};

// Appends the residuals, always as many.
using ResidualFunction =
    std::function<void(const std::vector<double>& values, std::vector<double>& residuals)>;

LeastSquaresFit least_squares(const std::vector<FitParameter>& parameters,
                              const ResidualFunction& residuals);

// A problem for the same solver that has its own derivatives. It is told each point that is tried,
// and is asked for the Jacobian only at the start and at each point that is accepted.
struct DerivedProblem {
  int residuals = 0;
  // The Jacobian has a column for each unknown, one after another, or is empty. False refuses the
  // point, and a nearer one is then tried.
  std::function<bool(std::span<const double> values, std::span<double> residuals,
                     std::span<double> jacobian)>
      evaluate;
  double settled_step = 0;      // a shorter step is not taken, and ends the search
  int most_steps = 50;          // refused ones too
  double first_damping = 1e-6;  // as a share of each unknown's own curvature
};

// `values` go in as the start, and come out as the last point that was accepted.
FitStatus minimise(const DerivedProblem& problem, std::vector<double>& values);

}  // namespace tensio
