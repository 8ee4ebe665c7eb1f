#include "common/least_squares.h"

#include <cmath>
#include <numeric>

#include <ceres/tiny_solver.h>

namespace tensio {
namespace {

// In units of each parameter's step, from its start.
struct Problem {
  using Scalar = double;
  enum { NUM_RESIDUALS = Eigen::Dynamic, NUM_PARAMETERS = Eigen::Dynamic };

  const std::vector<FitParameter>& parameters;
  const ResidualFunction& function;
  int count = 0;

  [[nodiscard]] int NumResiduals() const { return count; }
  [[nodiscard]] int NumParameters() const { return static_cast<int>(parameters.size()); }

  [[nodiscard]] std::vector<double> values_at(const double* steps) const {
    std::vector<double> values(parameters.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = parameters[i].start + steps[i] * parameters[i].step;
    return values;
  }

  [[nodiscard]] std::vector<double> residuals_at(const std::vector<double>& values) const {
    std::vector<double> residuals;
    residuals.reserve(count);
    function(values, residuals);
    // The solver ignores a failed evaluation, but never steps to a huge cost.
    constexpr double kHuge = 1e30;
    for (double& residual : residuals) residual = std::isfinite(residual) ? residual : kHuge;
    return residuals;
  }

  bool operator()(const double* steps, double* residuals, double* jacobian) const {
    std::vector<double> values = values_at(steps);
    std::ranges::copy(residuals_at(values), residuals);
    for (std::size_t column = 0; jacobian != nullptr && column < values.size(); ++column) {
      const double value = values[column];
      values[column] = value + parameters[column].step;
      const std::vector<double> above = residuals_at(values);
      values[column] = value - parameters[column].step;
      const std::vector<double> below = residuals_at(values);
      values[column] = value;
      for (int row = 0; row < count; ++row) *jacobian++ = 0.5 * (above[row] - below[row]);
    }
    return true;
  }
};

}  // namespace

double LeastSquaresFit::squares() const {
  return std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0);
}

LeastSquaresFit least_squares(const std::vector<FitParameter>& parameters,
                              const ResidualFunction& residuals) {
  Problem problem{parameters, residuals};
  const int unknowns = problem.NumParameters();
  Eigen::VectorXd steps = Eigen::VectorXd::Zero(unknowns);
  problem.count = static_cast<int>(problem.residuals_at(problem.values_at(steps.data())).size());
  if (problem.count < unknowns) return {};

  ceres::TinySolver<Problem> solver;
  solver.options.max_num_iterations = 200;
  solver.options.function_tolerance = 1e-9;
  solver.options.gradient_tolerance = 0;
  solver.options.initial_trust_region_radius = 1e6;
  const bool ran_out = solver.Solve(problem, &steps).status == decltype(solver)::HIT_MAX_ITERATIONS;

  LeastSquaresFit fit{.status = ran_out ? FitStatus::kOutOfIterations : FitStatus::kConverged,
                      .values = problem.values_at(steps.data()),
                      .residuals = std::vector<double>(problem.count)};
  Eigen::MatrixXd jacobian(problem.count, unknowns);
  problem(steps.data(), fit.residuals.data(), jacobian.data());
  const Eigen::LDLT<Eigen::MatrixXd> factor(jacobian.transpose() * jacobian);
  if (!steps.allFinite() || !(factor.vectorD().minCoeff() > 0)) return {};
  for (int i = 0; i < unknowns; ++i) {
    const Eigen::VectorXd column =
        factor.solve(Eigen::VectorXd(Eigen::VectorXd::Unit(unknowns, i)));
    fit.variances.push_back(column[i] * parameters[i].step * parameters[i].step);
  }
  return fit;
}

}  // namespace tensio
