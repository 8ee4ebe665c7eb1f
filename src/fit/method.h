#pragma once

#include <array>
#include <string_view>

namespace tensio {

enum class Method { kLaplace, kEnergy, kMedian, kCurvature, kPlane, kAll };

inline constexpr std::array<std::string_view, 6> kMethodNames = {"laplace",   "energy", "median",
                                                                 "curvature", "plane",  "all"};

constexpr std::string_view name_of(Method method) { return kMethodNames[static_cast<int>(method)]; }

}  // namespace tensio
