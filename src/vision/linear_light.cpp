#include "vision/linear_light.h"

#include <bit>
#include <cmath>

namespace tensio {
namespace {

template <typename Level>
void look_up(const ImageView& image, const std::uint16_t* light, GreyImage& picture) {
  const int width = image.bounds.width();
  const std::ptrdiff_t step = image.column_stride_bytes;
  for (int y = 0; y < image.bounds.height(); ++y) {
    const std::uint8_t* level = image.address(0, y);
    std::uint8_t* out = picture.row(y);
    for (int x = 0; x < width; ++x, level += step, out += 2)
      std::memcpy(out, &light[ImageView::read<Level>(level)], 2);
  }
}

}  // namespace

void LinearLight::tabulate(int white_level) {
  // Only studio-range video has its white at 235 of 255, and that has its black at 16.
  const bool studio =
      white_level % 235 == 0 && std::has_single_bit(static_cast<unsigned>(white_level / 235));
  const int black_level = studio ? white_level / 235 * 16 : 0;
  white_level_ = white_level;
  light_.assign(UINT16_MAX + 1, UINT16_MAX);
  for (int level = 0; level < white_level; ++level) {
    const double share =
        std::max(level - black_level, 0) / static_cast<double>(white_level - black_level);
    light_[level] = static_cast<std::uint16_t>(std::lround(UINT16_MAX * curve_.light_of(share)));
  }
}

ImageView LinearLight::of(const ImageView& image) {
  ImageView linear = image;
  if (!curve_.is_linear()) {
    if (image.white_level != white_level_) tabulate(image.white_level);
    if (picture_.view().bounds != image.bounds)
      picture_ = GreyImage(image.bounds.width(), image.bounds.height(), 2);
    (image.bytes_per_level == 1 ? look_up<std::uint8_t>
                                : look_up<std::uint16_t>)(image, light_.data(), picture_);
    linear = picture_.view();
    linear.pixel_aspect = image.pixel_aspect;
    linear.inter_frame = image.inter_frame;
  }
  linear.declares_curve = false;
  return linear;
}

}  // namespace tensio
