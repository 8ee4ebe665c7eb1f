#include "shape/plane_factors.h"

#include <cmath>

#include "common/numbers.h"
#include "shape/profile_table.h"

namespace tensio {
namespace {

// A rounder drop closes before the plane, and a longer one has no equator.
constexpr double kRoundestHangingBeta = -0.06;
constexpr double kLongestHangingBeta = -0.6;
constexpr double kRoundestRestingBeta = 1e-3;

// `ratio_of` rises from the first shape index to the second.
template <typename RatioOf>
std::optional<double> factor_at(double ratio, double from, double to, const RatioOf& ratio_of) {
  if (!(ratio > ratio_of(Profile(from)) && ratio < ratio_of(Profile(to)))) return std::nullopt;
  while (std::abs(to - from) > 1e-9) {
    const double middle = 0.5 * (from + to);
    (ratio_of(Profile(middle)) < ratio ? from : to) = middle;
  }
  const Profile profile(from);
  return square(profile.apex_radius() / (2 * profile.at(profile.equator_arc()).x)) /
         std::abs(profile.beta());
}

}  // namespace

std::optional<double> selected_plane_factor(double width_ratio) {
  return factor_at(width_ratio, shape_index_of(kRoundestHangingBeta),
                   shape_index_of(kLongestHangingBeta), [](const Profile& profile) {
                     const double radius = profile.at(profile.equator_arc()).x;
                     return profile.at(profile.arc_at_depth(2 * radius)).x / radius;
                   });
}

std::optional<double> equator_factor(double flatness) {
  return factor_at(flatness, shape_index_of(kRoundestRestingBeta), kHighestShapeIndex,
                   [](const Profile& profile) {
                     const ProfilePoint equator = profile.at(profile.equator_arc());
                     return equator.x / equator.z;
                   });
}

}  // namespace tensio
