#include "common/linear_systems.h"

#include <stdexcept>

#include <Eigen/Cholesky>
#include <Eigen/LU>

namespace tensio {
namespace {

using PivotedMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMostPivotedUnknowns,
                                    kMostPivotedUnknowns>;
using PivotedVector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMostPivotedUnknowns, 1>;

template <typename Decomposition>
void solve_by(const ConstMatrixRef& matrix, MatrixRef& sides) {
  if (matrix.rows() > kMostPivotedUnknowns) throw std::length_error("too many unknowns to pivot");
  const Decomposition factors(matrix);
  for (Eigen::Index column = 0; column < sides.cols(); ++column)
    sides.col(column) = PivotedVector(factors.solve(PivotedVector(sides.col(column))));
}

}  // namespace

bool factorise_in_place(MatrixRef matrix) {
  return Eigen::LLT<MatrixRef>(matrix).info() == Eigen::Success;
}

void solve_factorised_in_place(const ConstMatrixRef& factor, MatrixRef sides) {
  for (Eigen::Index column = 0; column < sides.cols(); ++column) {
    factor.triangularView<Eigen::Lower>().solveInPlace(sides.col(column));
    factor.transpose().triangularView<Eigen::Upper>().solveInPlace(sides.col(column));
  }
}

void solve_semidefinite_in_place(const ConstMatrixRef& matrix, MatrixRef sides) {
  solve_by<Eigen::LDLT<PivotedMatrix>>(matrix, sides);
}

void solve_general_in_place(const ConstMatrixRef& matrix, MatrixRef sides) {
  solve_by<Eigen::PartialPivLU<PivotedMatrix>>(matrix, sides);
}

}  // namespace tensio
