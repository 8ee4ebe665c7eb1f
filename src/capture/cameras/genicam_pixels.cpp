#include "capture/cameras/genicam_pixels.h"

#include "capture/stills/still_codecs.h"
#include "common/errors.h"

namespace tensio {
namespace {

using Layout = GenicamFormat::Layout;

unsigned packed_level(const GenicamFormat& format, const std::uint8_t* bytes, std::size_t pixel) {
  if (format.layout == Layout::kPairs) {
    const std::uint8_t* pair = bytes + pixel / 2 * 3;
    return pixel % 2 == 0 ? pair[0] << 4 | (pair[1] & 0xf) : pair[2] << 4 | pair[1] >> 4;
  }
  // Ten bits start at an even bit and twelve at a multiple of four, so two bytes hold either.
  const std::size_t bit = pixel * format.bits;
  return (bytes[bit / 8] | bytes[bit / 8 + 1] << 8) >> bit % 8 & ((1U << format.bits) - 1);
}

// Weights of 1, 2, 1 each way give (red + 2 green + blue) / 4 around any pixel of any mosaic.
unsigned mosaic_level(const std::uint8_t* bytes, int width, int height, int x, int y) {
  const auto mirrored = [](int place, int size) {
    return place < 0 ? 1 : place < size ? place : size - 2;
  };
  unsigned sum = 0;
  for (int dy = -1; dy <= 1; ++dy) {
    const std::uint8_t* row = bytes + std::ptrdiff_t{mirrored(y + dy, height)} * width;
    sum += (dy == 0 ? 2 : 1) *
           (row[mirrored(x - 1, width)] + 2 * row[x] + row[mirrored(x + 1, width)]);
  }
  return sum;
}

}  // namespace

ImageView genicam_picture(const GenicamFormat& format, std::span<const std::uint8_t> bytes,
                          int width, int height, GreyImage& unpacked) {
  check_picture_size(width, height);
  const std::size_t bits_per_pixel = format.code >> 16 & 0xff;
  const std::size_t pixels = static_cast<std::size_t>(width) * height;
  if (std::min(width, height) < 2 ||
      8 * bytes.size() <
          (pixels + (format.layout == Layout::kPairs ? pixels % 2 : 0)) * bits_per_pixel)
    throw UserError("a frame is smaller than its format says");
  if (format.layout == Layout::kRgb)
    return (unpacked = to_grey({bytes.data(), width, height, 3}, kLuma)).view();
  const int white_level = (1 << format.bits) - 1;
  if (format.layout == Layout::kWhole) {
    const int depth = format.bits > 8 ? 2 : 1;
    return {bytes.data(), depth,       std::ptrdiff_t{width} * depth,
            depth,        white_level, {0, 0, width, height}};
  }

  if (unpacked.view().bounds != Region{0, 0, width, height}) unpacked = GreyImage(width, height, 2);
  const bool is_mosaic = format.layout == Layout::kBayer;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const auto level = static_cast<std::uint16_t>(
          is_mosaic ? mosaic_level(bytes.data(), width, height, x, y)
                    : packed_level(format, bytes.data(), static_cast<std::size_t>(y) * width + x));
      std::memcpy(unpacked.row(y) + 2 * x, &level, 2);
    }
  }
  ImageView image = unpacked.view();
  image.white_level = is_mosaic ? 16 * white_level : white_level;
  return image;
}

}  // namespace tensio
