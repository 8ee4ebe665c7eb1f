#include "vision/edge_map.h"

#include <algorithm>
#include <cmath>

#include <opencv2/imgproc.hpp>

#include "common/statistics.h"

namespace tensio {
namespace {

// In pure noise the gradient's magnitude passes this many medians once in 65,000 cells.
constexpr float kLeastOverMedian = 4;
constexpr float kLeastShareOfStrongest = 0.05F;
constexpr float kLeastContrast = 2;  // grey levels: less is banding

// The gradient below, per grey level of a sharp step.
constexpr float kGradientPerContrast = 0.6F;

constexpr double kLeastFacing = 0.88;  // cosine of 28 degrees

template <typename Level>
void add_row(const ImageView& image, int y, std::vector<int>& sums) {
  const std::uint8_t* row = image.address(image.bounds.left, y);
  const auto count = static_cast<int>(sums.size());
  int* total = sums.data();
  if (image.column_stride_bytes ==
      sizeof(Level)) {  // the usual case, which the compiler vectorises
    for (int x = 0; x < count; ++x) total[x] += ImageView::read<Level>(row + x * sizeof(Level));
  } else {
    for (int x = 0; x < count; ++x)
      total[x] += ImageView::read<Level>(row + x * image.column_stride_bytes);
  }
}

inline void add_columns(const int* sum, int cell_px, float per_pixel, float* cells, int columns) {
  for (int column = 0; column < columns; ++column) {
    int total = 0;
    for (int k = 0; k < cell_px; ++k) total += *sum++;
    cells[column] = static_cast<float>(total) * per_pixel;
  }
}

// cv::resize cannot read interleaved or turned planes, and would round away a faint edge.
cv::Mat1f shrink(const ImageView& image, int cell_px, int columns, int rows) {
  cv::Mat1f small(rows, columns);
  std::vector<int> sums(static_cast<std::size_t>(columns) * cell_px);
  const float per_pixel = 1.0F / static_cast<float>(cell_px * cell_px);
  for (int row = 0; row < rows; ++row) {
    std::fill(sums.begin(), sums.end(), 0);
    for (int k = 0; k < cell_px; ++k) {
      const int y = image.bounds.top + row * cell_px + k;
      image.bytes_per_level == 1 ? add_row<std::uint8_t>(image, y, sums)
                                 : add_row<std::uint16_t>(image, y, sums);
    }
    // The compiler vectorises a width that it knows, and small pictures have the least time.
    if (cell_px == 2) {
      add_columns(sums.data(), 2, per_pixel, small[row], columns);
    } else {
      add_columns(sums.data(), cell_px, per_pixel, small[row], columns);
    }
  }
  return small;
}

float weakest_edge(const cv::Mat1f& magnitude) {
  double strongest = 0;
  cv::minMaxLoc(magnitude, nullptr, &strongest);
  const float* cells = magnitude[0];
  const float usual = sampled_median<1021>(magnitude.total(),
                                           [&](std::size_t i) { return std::optional(cells[i]); });
  return std::max({kLeastOverMedian * usual, kLeastShareOfStrongest * static_cast<float>(strongest),
                   kLeastContrast * kGradientPerContrast});
}

}  // namespace

int coarsest_cell_px(const Region& bounds) {
  constexpr double kCells = 90'000;
  return static_cast<int>(std::ceil(std::sqrt(1.0 * bounds.width() * bounds.height() / kCells)));
}

EdgeStyle first_style(float polarity, float contrast, int cell_px) {
  constexpr float kNoiseShare = 0.03F;
  return {.polarity = polarity,
          .blur_px = std::max(1.2F, 0.5F * static_cast<float>(cell_px)),
          .contrast = contrast,
          .noise = kNoiseShare * contrast};
}

EdgeMap::EdgeMap(const ImageView& image, const Lens& lens, int cell_px)
    : lens_(lens),
      bounds_(image.bounds),
      cell_px_(cell_px),
      columns_(image.bounds.width() / cell_px),
      rows_(image.bounds.height() / cell_px),
      index_(static_cast<std::size_t>(columns_) * rows_, -1) {
  if (columns_ < 5 || rows_ < 5) return;
  const cv::Mat1f small = shrink(image, cell_px, columns_, rows_);
  const cv::Mat1f smooth = (cv::Mat1f(5, 1) << 1, 4, 6, 4, 1) / 16;
  const cv::Mat1f derive = (cv::Mat1f(5, 1) << -1, -2, 0, 2, 1) / 4;
  cv::Mat1f dx;
  cv::Mat1f dy;
  cv::Mat1f magnitude;
  cv::sepFilter2D(small, dx, CV_32F, derive, smooth, {-1, -1}, 0, cv::BORDER_REPLICATE);
  cv::sepFilter2D(small, dy, CV_32F, smooth, derive, {-1, -1}, 0, cv::BORDER_REPLICATE);
  cv::magnitude(dx, dy, magnitude);

  const float weakest = weakest_edge(magnitude);
  const Vec2 first_centre{bounds_.left + 0.5 * (cell_px - 1), bounds_.top + 0.5 * (cell_px - 1)};
  for (int row = 1; row < rows_ - 1; ++row) {
    const float* cells = magnitude[row];
    for (int column = 1; column < columns_ - 1; ++column) {
      const float here = cells[column];
      if (here < weakest) continue;
      const Vec2 gradient{dx(row, column), dy(row, column)};
      const bool steep = std::abs(gradient.x) >= std::abs(gradient.y);
      const int step = steep ? 1 : columns_;
      const float before = cells[column - step];
      const float after = cells[column + step];
      if (here <= before || here < after) continue;
      const double offset = 0.5 * (after - before) / (2 * here - before - after);
      const Vec2 cell{column + (steep ? offset : 0), row + (steep ? 0 : offset)};
      index_[static_cast<std::size_t>(row) * columns_ + column] = static_cast<int>(edgels_.size());
      edgels_.push_back({lens.to_ideal(first_centre + cell_px * cell),
                         lens.normal_to_ideal(gradient), here / kGradientPerContrast, column, row});
    }
  }
}

Vec2 EdgeMap::cell_of(Vec2 position) const {
  const Vec2 corner{bounds_.left - 0.5, bounds_.top - 0.5};
  return (1.0 / cell_px_) * (lens_.to_pixel(position) - corner);
}

bool EdgeMap::covers(Vec2 position) const {
  const Vec2 cell = cell_of(position);
  return cell.x > 1.5 && cell.x < columns_ - 1.5 && cell.y > 1.5 && cell.y < rows_ - 1.5;
}

const Edgel* EdgeMap::find(Vec2 position, Vec2 brighter, double reach_px) const {
  const Vec2 centre = cell_of(position);
  if (!(std::abs(centre.x) + std::abs(centre.y) < 4 * kMostPixelsPerSide)) return nullptr;
  // Along a row or column, as the edgels were thinned: a slanted path could slip between two.
  const Vec2 normal = lens_.is_ideal() ? brighter : lens_.normal_to_pixel(brighter);
  const bool steep = std::abs(normal.x) >= std::abs(normal.y);
  const double cosine = std::max(std::abs(normal.x), std::abs(normal.y));
  const int reach = static_cast<int>(reach_px / (cell_px_ * cosine) + 1);
  const int column = static_cast<int>(centre.x);
  const int row = static_cast<int>(centre.y);
  for (int distance = 0; distance <= reach; ++distance) {
    for (const int offset : {distance, -distance}) {
      const int index = steep ? index_at(column + offset, row) : index_at(column, row + offset);
      if (index >= 0 && dot(edgels_[index].brighter, brighter) > kLeastFacing)
        return &edgels_[index];
    }
  }
  return nullptr;
}

}  // namespace tensio
