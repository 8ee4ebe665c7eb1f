// From colour to grey. That is luma, unless the picture's edges are far clearer in colour, as those
// of a brown drop on a blue ground are.
#pragma once

#include <array>
#include <cstdint>

#include "model/image.h"

namespace tensio {

// Thousandths of red, green and blue. Negative ones count from white, so the sum stays in range.
using GreyMix = std::array<int, 3>;

// The weights of ITU-R BT.601, which video and JPEG use.
inline constexpr GreyMix kLuma = {299, 587, 114};

constexpr std::uint32_t luma_of(std::uint32_t red, std::uint32_t green, std::uint32_t blue) {
  return (kLuma[0] * red + kLuma[1] * green + kLuma[2] * blue + 500) / 1000;
}

// Interleaved grey, grey and alpha, RGB or RGBA, in rows without padding.
struct Samples {
  const std::uint8_t* first;
  int width;
  int height;
  int channels;
  int bytes_per_level = 1;
};

GreyMix clearest_mix(const Samples& samples);

// Transparent pixels become white.
GreyImage to_grey(const Samples& samples, const GreyMix& mix);
inline GreyImage to_grey(const Samples& samples) { return to_grey(samples, clearest_mix(samples)); }

}  // namespace tensio
