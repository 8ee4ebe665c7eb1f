#include "vision/image_energy.h"

#include <cmath>

#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

// Light is uneven, so the levels are taken locally, as medians over bins of this many points.
constexpr std::size_t kPointsPerBin = 48;
constexpr double kLeastContrastShare = 0.25;

// The share of the full contrast that lies between the plateaus, at their distance from a Gaussian
// edge.
const double kPlateauShare = std::erf(ImageEnergy::kPlateauWidths / std::sqrt(2.0));

double median_of_known(std::span<const double> values) {
  std::vector<double> known;
  std::ranges::copy_if(values, std::back_inserter(known),
                       [](double value) { return !std::isnan(value); });
  return known.empty() ? NAN : median(std::move(known));
}

// Straight lines through the bins' medians.
std::vector<double> levelled(const std::vector<double>& values) {
  const std::size_t bins = std::max<std::size_t>(values.size() / kPointsPerBin, 1);
  std::vector<double> medians(bins);
  for (std::size_t k = 0; k < bins; ++k) {
    const std::size_t first = k * values.size() / bins;
    medians[k] =
        median_of_known(std::span(values).subspan(first, (k + 1) * values.size() / bins - first));
  }
  std::vector<double> smooth(values.size(), medians.front());
  for (std::size_t i = 0; bins > 1 && i < values.size(); ++i) {
    const double place = (static_cast<double>(i) + 0.5) * static_cast<double>(bins) /
                             static_cast<double>(values.size()) -
                         0.5;
    const std::size_t k = std::min(static_cast<std::size_t>(std::max(place, 0.0)), bins - 2);
    smooth[i] = std::lerp(medians[k], medians[k + 1], place - static_cast<double>(k));
  }
  return smooth;
}

}  // namespace

double ImageEnergy::outward_gradient(const GuidePoint& point) const {
  const auto value = spline_.at(lens_.to_pixel(point.position));
  return value ? dot(value->gradient, lens_.normal_to_pixel(point.outward)) : 0;
}

ContourPull ImageEnergy::pull_on(std::span<const GuidePoint> contour, double width_px) const {
  const std::size_t count = contour.size();
  std::vector<std::optional<SplineImage::Value>> values(count);
  std::vector<double> insides(count, NAN);
  std::vector<double> outsides(count, NAN);
  std::vector<double> gradients(count, NAN);
  for (std::size_t i = 0; i < count; ++i) {
    const Vec2 pixel = lens_.to_pixel(contour[i].position);
    const Vec2 normal = lens_.normal_to_pixel(contour[i].outward);
    const auto inside = spline_.at(pixel - kPlateauWidths * width_px * normal);
    const auto outside = spline_.at(pixel + kPlateauWidths * width_px * normal);
    if (!inside || !outside) continue;
    values[i] = spline_.at(pixel);
    if (!values[i]) continue;
    insides[i] = inside->level;
    outsides[i] = outside->level;
    gradients[i] = dot(values[i]->gradient, normal);
  }
  ContourPull pull{.outward_px = std::vector<double>(count, NAN)};
  if (count == 0) return pull;
  const double inside = median_of_known(insides);
  const double outside = median_of_known(outsides);
  pull.contrast = (outside - inside) / kPlateauShare;
  pull.bright_level = std::max(inside, outside);
  pull.width_px = pull.contrast / (std::sqrt(2 * kPi) * median_of_known(gradients));
  insides = levelled(insides);
  outsides = levelled(outsides);
  for (std::size_t i = 0; i < count; ++i) {
    const double contrast = (outsides[i] - insides[i]) / kPlateauShare;
    if (!values[i] || !(contrast / pull.contrast > kLeastContrastShare)) continue;
    const double unified = 0.5 * (values[i]->level - 0.5 * (insides[i] + outsides[i])) -
                           0.5 * square(width_px) * values[i]->laplacian;
    pull.outward_px[i] = -unified * std::sqrt(2 * kPi) * width_px / contrast;
  }
  return pull;
}

}  // namespace tensio
