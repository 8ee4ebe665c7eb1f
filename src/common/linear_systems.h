// Solving small dense linear systems. Eigen's decompositions take seconds to compile for each type
// of matrix, so each is instantiated once, behind these functions. None of them allocates.
//
//   const Eigen::Vector3d terms = solve_semidefinite(normal, products);
#pragma once

#include <Eigen/Core>

namespace tensio {

// The decompositions that pivot keep their work in arrays of this size.
inline constexpr int kMostPivotedUnknowns = 16;

using MatrixRef = Eigen::Ref<Eigen::MatrixXd>;
using ConstMatrixRef = Eigen::Ref<const Eigen::MatrixXd>;

// Puts Cholesky's factor into the lower triangle. False unless the matrix is positive definite.
bool factorise_in_place(MatrixRef matrix);

// These functions turn each column of right-hand sides into its solution.
void solve_factorised_in_place(const ConstMatrixRef& factor, MatrixRef sides);
void solve_semidefinite_in_place(const ConstMatrixRef& matrix, MatrixRef sides);
void solve_general_in_place(const ConstMatrixRef& matrix, MatrixRef sides);

template <typename Factor, typename Sides>
Sides solve_factorised(const Factor& factor, Sides sides) {
  solve_factorised_in_place(factor, sides);
  return sides;
}

// Solves by Cholesky's decomposition, for a symmetric matrix that is positive definite.
template <typename Matrix, typename Sides>
Sides solve_positive(Matrix matrix, Sides sides) {
  factorise_in_place(matrix);
  solve_factorised_in_place(matrix, sides);
  return sides;
}

// Solves by LDLT, for a symmetric matrix that may be singular. What it does not fix comes out as 0.
template <typename Matrix, typename Sides>
Sides solve_semidefinite(const Matrix& matrix, Sides sides) {
  solve_semidefinite_in_place(matrix, sides);
  return sides;
}

// Solves by LU with partial pivoting.
template <typename Matrix, typename Sides>
Sides solve_general(const Matrix& matrix, Sides sides) {
  solve_general_in_place(matrix, sides);
  return sides;
}

template <typename Matrix>
Matrix identity_like(const Matrix& matrix) {
  return Matrix::Identity(matrix.rows(), matrix.cols());
}

}  // namespace tensio
