// A picture of how a frame was measured: edge, fit and holder drawn on it, the result above, and
// the residuals along the outline below.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <vector>

#include "present/digest/snapshot.h"

namespace tensio {

struct ColourImage {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> rgb;
};

ColourImage draw_overlay(const ImageView& image, const std::optional<DropSketch>& drop,
                         const Measurement& result);

}  // namespace tensio
