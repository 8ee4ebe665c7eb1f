#pragma once

#include <array>
#include <string_view>

namespace tensio {

enum class Geometry {
  kPendant,  // a drop hanging from a needle
  kRising,   // a bubble or light drop standing on one
  kSessile,  // a drop on a plate or pedestal
  kCaptive,  // a bubble or light drop under a plate
};

inline constexpr std::array<std::string_view, 4> kGeometryNames = {"pendant", "rising", "sessile",
                                                                   "captive"};

constexpr std::string_view name_of(Geometry geometry) {
  return kGeometryNames[static_cast<int>(geometry)];
}

// Gravity stretches a hanging drop (beta < 0) and flattens a resting one.
constexpr bool hangs(Geometry geometry) {
  return geometry == Geometry::kPendant || geometry == Geometry::kRising;
}

constexpr bool has_apex_below(Geometry geometry) {
  return geometry == Geometry::kPendant || geometry == Geometry::kCaptive;
}

constexpr Geometry geometry_of(bool hanging, bool apex_below) {
  if (hanging) return apex_below ? Geometry::kPendant : Geometry::kRising;
  return apex_below ? Geometry::kCaptive : Geometry::kSessile;
}

}  // namespace tensio
