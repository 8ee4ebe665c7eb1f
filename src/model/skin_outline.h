// What the user says of a solid skin, and the outline that each frame passes on to measure it.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "common/vec2.h"

namespace tensio {

enum class SkinLaw { kHencky, kHooke };
inline constexpr std::array<std::string_view, 2> kSkinLawNames = {"hencky", "hooke"};

struct SkinSettings {
  std::optional<SkinLaw> law;  // without it, no skin is measured
  std::optional<double> reference_s;
};

// The measured edge at equal steps of arc from the apex, with both sides folded into one. x is the
// distance from the axis and y that from the holder, in pixels. Where no edge was seen, x is 0.
inline constexpr int kOutlinePlaces = 40;
using Outline = std::array<Vec2, kOutlinePlaces>;

// The camera's possible effects on an outline. The last two members are standard uncertainties.
struct OutlineView {
  double centre_px = 0;  // the y of the picture's middle
  double picture_height_px = 1;
  double radial_sd_per_px2 = 0;
  double edge_sd_px = 0;
};

struct SkinOutline {
  Outline points_px;
  OutlineView view;
};

}  // namespace tensio
