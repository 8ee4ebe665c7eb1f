#include "simulate/virtual_drop.h"

#include <algorithm>
#include <cmath>

#include "common/vec2.h"
#include "skin/profile_distance.h"

namespace tensio {
namespace {

constexpr int kMostNewtonSteps = 12;
constexpr double kSettled = 1e-10;
constexpr double kDerivativeStep = 1e-6;

// Limit on a step in the logarithms of apex radius and arc. A longer one could land on another
// branch.
constexpr double kLongestNewtonStep = 0.25;

constexpr double kLongestLeap = 0.1;
constexpr double kShortestLeap = 1e-4;

VirtualDrop scaled(VirtualDrop drop, double log_radius, double log_arc) {
  drop.apex_radius_mm *= std::exp(log_radius);
  drop.arc_mm *= std::exp(log_arc);
  return drop;
}

std::optional<VirtualDrop> settle(VirtualDrop drop, double radius_mm, double ProfilePoint::*size,
                                  double wanted) {
  const auto miss = [&](const VirtualDrop& shape) {
    const ProfilePoint end = shape.at_holder();
    return Vec2{end.x / radius_mm - 1, end.*size / wanted - 1};
  };
  for (int step = 0; step < kMostNewtonSteps; ++step) {
    const Vec2 here = miss(drop);
    if (length(here) < kSettled) {
      const double angle_rad = drop.at_holder().angle_rad;
      return angle_rad > 0 && angle_rad <= kPi ? std::optional(drop) : std::nullopt;
    }
    const Vec2 by_radius = (1 / kDerivativeStep) * (miss(scaled(drop, kDerivativeStep, 0)) - here);
    const Vec2 by_arc = (1 / kDerivativeStep) * (miss(scaled(drop, 0, kDerivativeStep)) - here);
    const Vec2 move =
        (-1 / cross(by_radius, by_arc)) * Vec2{cross(here, by_arc), cross(by_radius, here)};
    if (!(length(move) < kLongestNewtonStep)) break;
    drop = scaled(drop, move.x, move.y);
  }
  return std::nullopt;
}

// Goes there in leaps short enough for Newton's method to stay on the stable branch.
std::optional<VirtualDrop> continue_to(VirtualDrop drop, double tension, double ProfilePoint::*size,
                                       double wanted) {
  const ProfilePoint start = drop.at_holder();
  const double start_tension = drop.tension_mn_per_m;
  const double log_size = std::log(wanted / start.*size);
  const double log_tension = std::log(tension / start_tension);
  const double distance = std::max({std::abs(log_size), std::abs(log_tension), kShortestLeap});
  if (!std::isfinite(log_size + log_tension)) return std::nullopt;
  double leap = kLongestLeap;
  for (double done = 0; done < 1;) {
    const double next = std::min(done + leap / distance, 1.0);
    VirtualDrop guess = drop;
    guess.tension_mn_per_m = start_tension * std::exp(next * log_tension);
    if (const auto settled =
            settle(guess, start.x, size, start.*size * std::exp(next * log_size))) {
      drop = *settled;
      done = next;
      leap = std::min(1.5 * leap, kLongestLeap);
    } else {
      leap /= 2;
      if (leap < kShortestLeap) return std::nullopt;
    }
  }
  return drop;
}

}  // namespace

double VirtualDrop::capillary_length_mm() const {
  return std::sqrt(1e3 * tension_mn_per_m / (delta_rho_kg_per_m3 * kStandardGravityMPerS2));
}

std::vector<ProfilePoint> VirtualDrop::profile(int intervals) const {
  if (skin_nodes.empty())
    return integrate_profile({apex_radius_mm, hangs(geometry) ? -bond() : bond()}, arc_mm,
                             intervals);
  std::vector<ProfilePoint> points(intervals + 1);
  for (int i = 0; i <= intervals; ++i) {
    const double place = static_cast<double>(i * (skin_nodes.size() - 1)) / intervals;
    const std::size_t node = std::min(static_cast<std::size_t>(place), skin_nodes.size() - 2);
    points[i] =
        profile_between(skin_nodes[node], skin_nodes[node + 1], place - static_cast<double>(node));
  }
  return points;
}

std::optional<VirtualDrop> VirtualDrop::with_area(double tension, double area_mm2) const {
  return continue_to(*this, tension, &ProfilePoint::area, area_mm2);
}

std::optional<VirtualDrop> VirtualDrop::with_volume(double tension, double volume_mm3) const {
  return continue_to(*this, tension, &ProfilePoint::volume, volume_mm3);
}

std::optional<VirtualDrop> grow_drop(VirtualDrop liquid, double holder_mm, double volume_mm3) {
  // A cap whose rim slopes by about a tenth. A wide puddle's apex is flatter by a Bessel function.
  const double radius_mm = holder_mm / 2;
  const double reach = radius_mm / liquid.capillary_length_mm();
  constexpr double kWidestTube = 3.2;  // in capillary lengths; no drop hangs from one past 3.83
  constexpr double kWidestPuddle = 30;
  if (reach > (hangs(liquid.geometry) ? kWidestTube : kWidestPuddle)) return std::nullopt;
  liquid.apex_radius_mm =
      10 * radius_mm * (hangs(liquid.geometry) ? 1 : 2 * std::cyl_bessel_i(1.0, reach) / reach);
  liquid.arc_mm = radius_mm;
  for (int step = 0; step < 6; ++step) liquid.arc_mm += radius_mm - liquid.at_holder().x;
  return liquid.with_volume(liquid.tension_mn_per_m, volume_mm3);
}

}  // namespace tensio
