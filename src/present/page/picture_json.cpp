#include "present/page/picture_json.h"

#include <numeric>

#include <opencv2/imgproc.hpp>

#include "capture/stills/still_file.h"
#include "common/numbers.h"
#include "present/views/html.h"
#include "present/views/json.h"
#include "present/views/plots.h"

namespace tensio {
namespace {

constexpr int kLongestSidePx = 1600;
constexpr int kJpegQuality = 85;
constexpr int kHistogramBins = 64;
constexpr std::size_t kMostEdges = 1500;

// The lamp, of which a few hot pixels say nothing.
constexpr double kBrightQuantile = 0.98;
constexpr double kDarkestLamp = 0.4;
constexpr double kMostClippedShare = 0.01;
constexpr int kLeastContrast = 25;

cv::Mat1b shown_picture(const ImageView& image) {
  const cv::Mat levels(image.bounds.height(), image.bounds.width(),
                       image.bytes_per_level == 1 ? CV_8U : CV_16U,
                       const_cast<std::uint8_t*>(image.origin));
  const int step = (std::max(levels.cols, levels.rows) - 1) / kLongestSidePx + 1;
  cv::Mat small = levels;
  if (step > 1)
    cv::resize(levels, small, {std::max(levels.cols / step, 1), std::max(levels.rows / step, 1)}, 0,
               0, cv::INTER_AREA);
  cv::Mat1b shown;
  small.convertTo(shown, CV_8U, 255.0 / image.white_level);
  return shown;
}

struct Light {
  std::array<double, 256> shares{};

  explicit Light(const cv::Mat1b& shown) {
    const double share = 1 / static_cast<double>(shown.total());
    for (const std::uint8_t level : std::span(shown.data, shown.total())) shares[level] += share;
  }

  [[nodiscard]] int quantile(double share) const {
    int level = 0;
    while (level < 255 && (share -= shares[level]) > 0) ++level;
    return level;
  }
};

Json exposure_json(const Light& light, const Measurement& result) {
  const double lamp = light.quantile(kBrightQuantile) / 255.0;
  const bool clipped =
      result.bond ? result.clipped : light.shares[254] + light.shares[255] > kMostClippedShare;
  std::array<double, kHistogramBins> bins{};
  for (int level = 0; level < 256; ++level)
    bins[level * kHistogramBins / 256] += light.shares[level];
  return {{"bins", json_list(bins, [](double share) { return rounded(share, 3); })},
          {"lamp", rounded(lamp, 3)},
          {"verdict", clipped               ? "bright"
                      : lamp < kDarkestLamp ? "dark"
                                            : "good"}};
}

// The blur before a drop is found: the width of a Gaussian edge that is as steep as the picture's
// steepest.
std::optional<double> rough_blur_px(const cv::Mat1b& shown, const Light& light, double zoom) {
  constexpr double kSmoothingPx = 1.5;
  const int contrast = light.quantile(kBrightQuantile) - light.quantile(1 - kBrightQuantile);
  if (contrast < kLeastContrast) return std::nullopt;
  cv::Mat1f smooth;
  cv::Mat1f across;
  cv::Mat1f down;
  shown.convertTo(smooth, CV_32F);
  cv::GaussianBlur(smooth, smooth, {}, kSmoothingPx);
  cv::Sobel(smooth, across, CV_32F, 1, 0, 1, 0.5);
  cv::Sobel(smooth, down, CV_32F, 0, 1, 1, 0.5);
  cv::magnitude(across, down, smooth);
  const double width_px = contrast / (std::sqrt(2 * kPi) * cv::norm(smooth, cv::NORM_INF));
  return zoom * std::sqrt(std::max(square(width_px) - square(kSmoothingPx), square(0.5)));
}

Json point_json(Vec2 point) { return {rounded(point.x, 6), rounded(point.y, 6)}; }

Json sketch_json(const DropSketch& sketch) {
  std::array<std::vector<Vec2>, 2> edges;
  for (std::size_t i = 0; i < sketch.edges.size(); i += 1 + sketch.edges.size() / kMostEdges)
    edges[sketch.edges[i].inlier ? 0 : 1].push_back(sketch.edges[i].place_px);
  std::vector<std::array<Vec2, 2>> holder = sketch.needle_px;
  if (sketch.holder_px) holder.push_back(*sketch.holder_px);
  const Region& box = sketch.surroundings;
  return {
      {"edge", json_list(edges[0], point_json)},
      {"leftOut", json_list(edges[1], point_json)},
      {"fit", json_list(sketch.fit_px, point_json)},
      {"holder", json_list(holder, [](const auto& line) { return json_list(line, point_json); })},
      {"surroundings", {box.left, box.top, box.width(), box.height()}}};
}

}  // namespace

std::string picture_json(const Snapshot& snapshot, std::uint64_t serial) {
  const ImageView image = snapshot.image();
  const cv::Mat1b shown = shown_picture(image);
  const Light light(shown);
  const Measurement& result = snapshot.measurement;
  const double zoom = 1.0 * image.bounds.width() / shown.cols;
  return json_text(
      {{"serial", serial},
       {"frame", snapshot.index},
       {"width", image.bounds.width()},
       {"height", image.bounds.height()},
       {"jpeg", jpeg_address(encode_jpeg(shown.data, shown.cols, shown.rows, 1, kJpegQuality))},
       {"sketch", snapshot.sketch ? sketch_json(*snapshot.sketch) : Json()},
       {"residuals", residual_plot(snapshot.sketch ? &*snapshot.sketch : nullptr)},
       {"residualPx", rounded(result.residual_px, 3)},
       {"blurPx", rounded(result.blur_px ? result.blur_px : rough_blur_px(shown, light, zoom), 3)},
       {"poorFocus", result.warnings.has(Warning::kPoorFocus)},
       {"exposure", exposure_json(light, result)}});
}

}  // namespace tensio
