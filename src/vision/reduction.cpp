#include "vision/reduction.h"

#include <cmath>

#include "common/statistics.h"

namespace tensio {
namespace {

constexpr int kWhite = 65535;

// Contrast is judged on about this many blocks along the shorter side.
constexpr int kBlocks = 40;
constexpr double kExtremeShare = 0.01;

// Those quantiles of pure noise lie 4.7 standard deviations apart.
constexpr double kLeastContrastInSd = 7;

template <typename Level>
void add_reduced_row(const ImageView& image, int y, int factor, std::vector<std::uint32_t>& sums) {
  const std::uint8_t* pixel = image.address(image.bounds.left, y);
  for (std::uint32_t& sum : sums) {
    for (int i = 0; i < factor; ++i, pixel += image.column_stride_bytes)
      sum += ImageView::read<Level>(pixel);
  }
}

}  // namespace

ReducedPicture::ReducedPicture(const ImageView& image, int factor)
    : factor_(factor),
      origin_{image.bounds.left + 0.5 * (factor - 1), image.bounds.top + 0.5 * (factor - 1)},
      pixels_(image.bounds.width() / factor, image.bounds.height() / factor, 2) {
  const Region bounds = pixels_.view().bounds;
  const double gain = 1.0 * kWhite / image.white_level / (factor * factor);
  std::vector<std::uint32_t> sums(bounds.width());
  std::vector<std::uint16_t> levels(bounds.width());
  for (int y = 0; y < bounds.height(); ++y) {
    std::ranges::fill(sums, 0);
    for (int row = 0; row < factor; ++row) {
      (image.bytes_per_level == 1
           ? add_reduced_row<std::uint8_t>
           : add_reduced_row<std::uint16_t>)(image, image.bounds.top + y * factor + row, factor,
                                             sums);
    }
    std::ranges::transform(sums, levels.begin(), [&](std::uint32_t sum) {
      return static_cast<std::uint16_t>(std::min<double>(gain * sum, kWhite));
    });
    std::memcpy(pixels_.row(y), levels.data(), levels.size() * sizeof(std::uint16_t));
  }
}

ImageView ReducedPicture::view() const { return pixels_.view(); }

Lens ReducedPicture::reduced(Lens lens) const {
  lens.centre_px = from_full(lens.centre_px);
  lens.radial_per_px2 *= factor_ * factor_;
  return lens;
}

Graininess graininess_of(const ImageView& image) {
  const Region& bounds = image.bounds;
  // Two apart, since compression and colour mosaics tie neighbours together. By the mean, which
  // still sees noise that is clipped or under one level.
  constexpr int kApart = 2;
  const int step = std::max(std::min(bounds.width(), bounds.height()) / 64, 1);
  std::vector<double> differences;
  for (int y = bounds.top; y < bounds.bottom; y += step) {
    for (int x = bounds.left; x + kApart < bounds.right; x += step)
      differences.push_back(std::abs(image.level_at(image.address(x, y)) -
                                     image.level_at(image.address(x + kApart, y))));
  }
  const double most = 3 * quantile_in_place(std::span(differences), 0.9);
  double sum = 0;
  for (const double difference : differences) sum += std::min(difference, most);
  constexpr double kSdPerMeanDifference = 0.8862;
  Graininess found{.noise = kSdPerMeanDifference * sum / static_cast<double>(differences.size()) /
                            image.white_level};

  constexpr int kLargestFactor = 128;
  const int factor =
      std::clamp(std::min(bounds.width(), bounds.height()) / kBlocks, 1, kLargestFactor);
  const ReducedPicture blocks(image, factor);
  const ImageView view = blocks.view();
  std::vector<int> levels;
  for (int y = 0; y < view.bounds.bottom; ++y) {
    for (int x = 0; x < view.bounds.right; ++x) levels.push_back(view.level_at(view.address(x, y)));
  }
  const double contrast = 1.0 *
                          (quantile_in_place(std::span(levels), 1 - kExtremeShare) -
                           quantile_in_place(std::span(levels), kExtremeShare)) /
                          kWhite;
  if (contrast > kLeastContrastInSd * found.noise / factor) found.contrast = contrast;
  return found;
}

}  // namespace tensio
