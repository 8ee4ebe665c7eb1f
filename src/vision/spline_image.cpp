#include "vision/spline_image.h"

#include <array>
#include <cmath>

#include <opencv2/imgproc.hpp>

#include "common/numbers.h"
#include "vision/reduction.h"

namespace tensio {
namespace {

constexpr double kLeastSmoothingPx = 0.8;

// Knots this close, in standard deviations of the smoothing, leave no trace of their grid.
constexpr double kMostStepInSd = 0.65;
constexpr double kSplineVariance = 1.0 / 3;
constexpr int kMarginKnots = 3;

struct Basis {
  std::array<double, 4> value, slope, bend;

  explicit Basis(double t) {
    const double u = 1 - t;
    value = {u * u * u / 6, 2.0 / 3 - t * t + t * t * t / 2, 2.0 / 3 - u * u + u * u * u / 2,
             t * t * t / 6};
    slope = {-u * u / 2, -2 * t + 1.5 * t * t, 2 * u - 1.5 * u * u, t * t / 2};
    bend = {u, -2 + 3 * t, -2 + 3 * u, t};
  }
};

}  // namespace

SplineImage::SplineImage(const ImageView& image, const Region& part, double smoothing_px)
    : smoothing_px_(std::max(smoothing_px, kLeastSmoothingPx)),
      step_px_(std::max(static_cast<int>(kMostStepInSd * smoothing_px_), 1)) {
  ImageView cropped = image;
  cropped.bounds = overlap(image.bounds, part);
  if (std::min(cropped.bounds.width(), cropped.bounds.height()) < 4 * kMarginKnots * step_px_)
    return;
  const ReducedPicture reduced(cropped, step_px_);
  const ImageView view = reduced.view();
  origin_px_ = reduced.to_full({0, 0});
  columns_ = view.bounds.width();
  rows_ = view.bounds.height();
  coefficients_.resize(static_cast<std::size_t>(columns_) * rows_);
  cv::Mat1f levels(rows_, columns_, coefficients_.data());
  cv::Mat(rows_, columns_, CV_16U, const_cast<std::uint8_t*>(view.origin))
      .convertTo(levels, CV_32F, 1.0 / view.white_level);
  const double binning_variance = (1 - 1 / square(1.0 * step_px_)) / 12;
  cv::GaussianBlur(
      levels, levels, {},
      std::sqrt(square(smoothing_px_ / step_px_) - kSplineVariance - binning_variance));
}

std::optional<SplineImage::Value> SplineImage::at(Vec2 pixel) const {
  const Vec2 place = (1.0 / step_px_) * (pixel - origin_px_);
  if (!Region{0, 0, columns_, rows_}.holds(place, kMarginKnots)) return std::nullopt;
  const int column = static_cast<int>(place.x);
  const int row = static_cast<int>(place.y);
  const Basis across(place.x - column);
  const Basis down(place.y - row);
  Value found;
  for (int j = 0; j < 4; ++j) {
    const float* knots =
        &coefficients_[(row - 1 + j) * static_cast<std::size_t>(columns_) + column - 1];
    double value = 0;
    double slope = 0;
    double bend = 0;
    for (int i = 0; i < 4; ++i) {
      value += across.value[i] * knots[i];
      slope += across.slope[i] * knots[i];
      bend += across.bend[i] * knots[i];
    }
    found.level += down.value[j] * value;
    found.gradient =
        found.gradient + (1.0 / step_px_) * Vec2{down.value[j] * slope, down.slope[j] * value};
    found.laplacian += (down.value[j] * bend + down.bend[j] * value) / (step_px_ * step_px_);
  }
  return found;
}

}  // namespace tensio
