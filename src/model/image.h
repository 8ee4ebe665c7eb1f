// A borrowed grey picture: the luma plane of a video buffer, or a decoded still.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

#include "common/vec2.h"

namespace tensio {

// Pictures with a longer side are refused. With two bytes a pixel this is 512 MB.
inline constexpr int kMostPixelsPerSide = 16384;
inline constexpr int kFewestPixelsPerSide = 16;

// Columns left to right - 1, rows top to bottom - 1.
struct Region {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  [[nodiscard]] int width() const { return right - left; }
  [[nodiscard]] int height() const { return bottom - top; }
  [[nodiscard]] bool holds(int x, int y) const {
    return x >= left && x < right && y >= top && y < bottom;
  }
  [[nodiscard]] bool holds(Vec2 point, double margin_px) const {
    return point.x >= left + margin_px && point.x <= right - 1 - margin_px &&
           point.y >= top + margin_px && point.y <= bottom - 1 - margin_px;
  }
  bool operator==(const Region&) const = default;
};

inline Region overlap(const Region& a, const Region& b) {
  return {std::max(a.left, b.left), std::max(a.top, b.top), std::min(a.right, b.right),
          std::min(a.bottom, b.bottom)};
}

// Does not own its pixels. The strides let it read padded, interleaved and turned planes in place.
struct ImageView {
  const std::uint8_t* origin = nullptr;  // pixel (0, 0)
  std::ptrdiff_t column_stride_bytes = 1;
  std::ptrdiff_t row_stride_bytes = 0;
  int bytes_per_level = 1;      // 1, or 2 in the machine's byte order
  int white_level = 255;        // what a saturated pixel reads
  Region bounds;                // nothing outside is read
  double pixel_aspect = 1;      // height of a pixel over its width, as the file declares it
  bool declares_curve = false;  // its tags say that grey levels are not linear in light
  bool inter_frame = false;     // it was decoded from its differences to other frames

  [[nodiscard]] const std::uint8_t* address(int x, int y) const {
    return origin + step_bytes(x, y);
  }

  [[nodiscard]] std::ptrdiff_t step_bytes(int columns, int rows) const {
    return columns * column_stride_bytes + rows * row_stride_bytes;
  }

  [[nodiscard]] int level_at(const std::uint8_t* pixel) const {
    return bytes_per_level == 1 ? *pixel : read<std::uint16_t>(pixel);
  }

  // Copies the pixels within the bounds, row after row.
  void copy_to(std::uint8_t* target, std::ptrdiff_t target_row_bytes) const {
    const int run = column_stride_bytes == bytes_per_level ? bounds.width() : 1;
    for (int y = bounds.top; y < bounds.bottom; ++y, target += target_row_bytes) {
      for (int x = 0; x < bounds.width(); x += run) {
        std::memcpy(target + x * bytes_per_level, address(bounds.left + x, y),
                    static_cast<std::size_t>(run) * bytes_per_level);
      }
    }
  }

  template <typename Level>
  static int read(const std::uint8_t* pixel) {
    Level level;
    std::memcpy(&level, pixel, sizeof level);
    return level;
  }
};

// A picture that owns its pixels, row after row.
class GreyImage {
 public:
  GreyImage() = default;
  GreyImage(int width, int height, int bytes_per_level)
      : width_(width),
        height_(height),
        bytes_per_level_(bytes_per_level),
        bytes_(static_cast<std::size_t>(width) * height * bytes_per_level) {}

  explicit GreyImage(const ImageView& image)
      : GreyImage(image.bounds.width(), image.bounds.height(), image.bytes_per_level) {
    image.copy_to(bytes_.data(), row_bytes());
  }

  [[nodiscard]] std::uint8_t* row(int y) { return bytes_.data() + y * row_bytes(); }

  [[nodiscard]] ImageView view() const {
    return {.origin = bytes_.data(),
            .column_stride_bytes = bytes_per_level_,
            .row_stride_bytes = row_bytes(),
            .bytes_per_level = bytes_per_level_,
            .white_level = bytes_per_level_ == 1 ? 255 : 65535,
            .bounds = {0, 0, width_, height_}};
  }

  // A view of this copy, with the levels and camera facts of its `original`.
  [[nodiscard]] ImageView view_as(ImageView original) const {
    const ImageView own = view();
    original.origin = own.origin;
    original.column_stride_bytes = own.column_stride_bytes;
    original.row_stride_bytes = own.row_stride_bytes;
    original.bounds = own.bounds;
    return original;
  }

 private:
  [[nodiscard]] std::ptrdiff_t row_bytes() const {
    return std::ptrdiff_t{width_} * bytes_per_level_;
  }

  int width_ = 0;
  int height_ = 0;
  int bytes_per_level_ = 1;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace tensio
