#pragma once

#include "common/linear_systems.h"

namespace tensio {

// This is the one type for all of this folder's linear algebra, which keeps its build short.
inline constexpr int kSmallMatrixRows = 9;
using SmallMatrix =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kSmallMatrixRows, kSmallMatrixRows>;

}  // namespace tensio
