#include "capture/stills/white_level.h"

#include <bit>
#include <limits>

namespace tensio {

void WhiteLevel::recognise(ImageView& image) {
  constexpr unsigned kFullWhite = std::numeric_limits<std::uint16_t>::max();
  constexpr int kStridePx = 8;
  constexpr int kFewestClipped = 4;  // noise alone makes one pixel the brightest
  if (image.white_level != kFullWhite || brightest_ > kFullWhite / 2) return;
  int count = 0;
  for (int y = image.bounds.top; y < image.bounds.bottom; y += kStridePx) {
    for (int x = image.bounds.left; x < image.bounds.right; x += kStridePx) {
      const auto level = static_cast<unsigned>(image.level_at(image.address(x, y)));
      if (level > brightest_) {
        brightest_ = level;
        clips_ = false;
        count = 0;
      }
      count += static_cast<int>(level == brightest_);
    }
  }
  clips_ |= count >= kFewestClipped && brightest_ >= 255 && std::has_single_bit(brightest_ + 1);
  if (clips_) image.white_level = static_cast<int>(brightest_);
}

}  // namespace tensio
