#include "common/least_squares.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <ceres/tiny_solver.h>

namespace tensio {
namespace {

// The solver ignores a failed evaluation, but never steps to a huge cost.
constexpr double kHuge = 1e30;

// Every problem takes this one form, so that the solver is compiled once.
struct AnyProblem {
  using Scalar = double;
  enum { NUM_RESIDUALS = Eigen::Dynamic, NUM_PARAMETERS = Eigen::Dynamic };

  [[nodiscard]] int NumResiduals() const { return rows; }
  [[nodiscard]] int NumParameters() const { return unknowns; }
  bool operator()(const double* values, double* residuals, double* jacobian) const {
    return evaluate(values, residuals, jacobian);
  }

  int rows;
  int unknowns;
  std::function<bool(const double*, double*, double*)> evaluate;
};
using Solver = ceres::TinySolver<AnyProblem>;

// A problem with numerical derivatives, in units of each parameter's step from its start.
struct Problem {
  const std::vector<FitParameter>& parameters;
  const ResidualFunction& function;
  int count = 0;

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
  const auto unknowns = static_cast<int>(parameters.size());
  Eigen::VectorXd steps = Eigen::VectorXd::Zero(unknowns);
  problem.count = static_cast<int>(problem.residuals_at(problem.values_at(steps.data())).size());
  if (problem.count < unknowns) return {};

  Solver solver;
  solver.options.max_num_iterations = 200;
  solver.options.function_tolerance = 1e-9;
  solver.options.gradient_tolerance = 0;
  solver.options.initial_trust_region_radius = 1e6;
  const bool ran_out = solver.Solve({problem.count, unknowns, std::cref(problem)}, &steps).status ==
                       Solver::HIT_MAX_ITERATIONS;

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

FitStatus minimise(const DerivedProblem& problem, std::vector<double>& values) {
  // The solver judges a step against the length of its unknowns. With those far from zero, that is
  // a limit on the step itself.
  constexpr double kOrigin = 1e3;
  const std::vector<double> start = values;
  const auto take = [&](const double* moved) {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = start[i] + (moved[i] - kOrigin);
  };
  const auto rows = static_cast<std::size_t>(problem.residuals);
  bool is_linearised = true;
  const auto evaluate = [&](const double* moved, double* residuals, double* jacobian) {
    take(moved);
    const std::span columns(jacobian, jacobian != nullptr ? rows * values.size() : 0);
    if (is_linearised && problem.evaluate(values, {residuals, rows}, columns)) return true;
    // Without derivatives the search cannot go on, and a flat problem ends it.
    is_linearised &= columns.empty();
    std::fill_n(residuals, rows, kHuge);
    std::ranges::fill(columns, 0);
    return true;
  };
  Eigen::VectorXd moved = Eigen::VectorXd::Constant(std::ssize(values), kOrigin);
  Solver solver;
  solver.options.max_num_iterations = problem.most_steps;
  solver.options.parameter_tolerance = problem.settled_step / moved.norm();
  solver.options.function_tolerance = solver.options.gradient_tolerance =
      solver.options.cost_threshold = 0;
  solver.options.initial_trust_region_radius = 1 / problem.first_damping;
  const auto status =
      solver.Solve({problem.residuals, static_cast<int>(values.size()), evaluate}, &moved).status;
  take(moved.data());
  if (!is_linearised || !moved.allFinite()) return FitStatus::kUndetermined;
  return status == Solver::HIT_MAX_ITERATIONS ? FitStatus::kOutOfIterations : FitStatus::kConverged;
}

}  // namespace tensio
