// The one place where a method is listed. Options, events and reports all read it.
#pragma once

#include <array>

#include "methods/curvature/curvature_estimator.h"
#include "methods/energy/energy_estimator.h"
#include "methods/median/median_estimator.h"
#include "methods/plane/plane_estimator.h"

namespace tensio {

// kAll is every other side by side, and stays last.
enum class Method { kLaplace, kEnergy, kMedian, kCurvature, kPlane, kAll };

struct RegisteredMethod {
  Method id;
  std::string_view name;
  std::string_view label;                // on the page
  std::unique_ptr<Estimator> (*make)();  // null for the tracker's own fit
};

inline constexpr auto kMethods = std::to_array<RegisteredMethod>({
    {Method::kLaplace, "laplace", "Young–Laplace fit", nullptr},
    {Method::kEnergy, "energy", "Image energy: noise, blur", energy_estimator},
    {Method::kMedian, "median", "Medians: a dirty outline", median_estimator},
    {Method::kCurvature, "curvature", "Curvature regression", curvature_estimator},
    {Method::kPlane, "plane", "Two dimensions", plane_estimator},
});

static_assert(
    [] {
      int next = 0;
      for (const RegisteredMethod& method : kMethods) {
        if (method.id != static_cast<Method>(next++)) return false;
      }
      return static_cast<Method>(next) == Method::kAll;
    }(),
    "every method needs a row, in the order of the enum");

// The names that --method takes, in the order of the enum.
inline constexpr auto kMethodNames = [] {
  std::array<std::string_view, kMethods.size() + 1> names;
  for (std::size_t i = 0; i < kMethods.size(); ++i) names[i] = kMethods[i].name;
  names.back() = "all";
  return names;
}();

constexpr std::string_view name_of(Method method) { return kMethodNames[static_cast<int>(method)]; }

}  // namespace tensio
