#include "present/views/overlay.h"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>
#include <opencv2/imgproc.hpp>

#include "capture/stills/still_file.h"
#include "common/errors.h"
#include "common/statistics.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr int kWidthPx = 1100;
constexpr int kTallestPicturePx = 900;
constexpr int kPlotHeightPx = 190;
constexpr int kLinePx = 22;
constexpr int kMarginPx = 12;
constexpr std::size_t kLettersPerLine = 125;

// The colours are of Okabe and Ito's set, which stays distinct under colour blindness.
const cv::Scalar kEdgeColour(86, 180, 233);
const cv::Scalar kLeftOutColour(213, 94, 0);
const cv::Scalar kFitColour(240, 228, 66);
const cv::Scalar kHolderColour(0, 200, 145);
const cv::Scalar kTextColour(235, 235, 235);
const cv::Scalar kWarningColour(240, 170, 40);
const cv::Scalar kGridColour(90, 90, 90);
const cv::Scalar kPaperColour(28, 28, 28);

// Returns the width of the text.
int write(cv::Mat& canvas, const std::string& text, cv::Point at, const cv::Scalar& colour) {
  constexpr double kSize = 0.48;
  cv::putText(canvas, text, at, cv::FONT_HERSHEY_SIMPLEX, kSize, colour, 1, cv::LINE_AA);
  return cv::getTextSize(text, cv::FONT_HERSHEY_SIMPLEX, kSize, 1, nullptr).width;
}

// OpenCV draws between pixels if given fixed-point coordinates.
constexpr int kFractionBits = 4;
cv::Point fixed_point(Vec2 point) {
  const auto fixed = [](double value) {
    return cvRound(std::clamp(value, -3e4, 3e4) * (1 << kFractionBits));
  };
  return {fixed(point.x), fixed(point.y)};
}
void draw_line(cv::Mat& canvas, Vec2 from, Vec2 to, const cv::Scalar& colour, int thickness = 1) {
  cv::line(canvas, fixed_point(from), fixed_point(to), colour, thickness, cv::LINE_AA,
           kFractionBits);
}
void draw_dot(cv::Mat& canvas, Vec2 at, double radius, const cv::Scalar& colour) {
  cv::circle(canvas, fixed_point(at), cvRound(radius * (1 << kFractionBits)), colour, cv::FILLED,
             cv::LINE_AA, kFractionBits);
}

// The part of the picture that is shown: the drop with its surroundings, enlarged.
struct Window {
  Region region;
  double zoom;

  explicit Window(const Region& shown) : region(shown) {
    zoom = std::min(static_cast<double>(kWidthPx) / region.width(),
                    static_cast<double>(kTallestPicturePx) / region.height());
  }

  [[nodiscard]] Vec2 place(Vec2 pixel) const {
    return zoom * (pixel - Vec2{region.left - 0.5, region.top - 0.5}) - Vec2{0.5, 0.5};
  }
};

cv::Mat shown_picture(const ImageView& image, const Window& window) {
  cv::Mat1f levels(window.region.height(), window.region.width());
  for (int y = 0; y < levels.rows; ++y) {
    for (int x = 0; x < levels.cols; ++x) {
      levels(y, x) = static_cast<float>(
          image.level_at(image.address(window.region.left + x, window.region.top + y)));
    }
  }
  // Brightened, and kept under white so that the drawing stands out.
  double brightest = 0;
  cv::minMaxLoc(levels, nullptr, &brightest);
  cv::Mat shown;
  levels.convertTo(shown, CV_8U, 200 / std::max(brightest, 50.0));
  const cv::Size size(std::max(cvRound(levels.cols * window.zoom), 1),
                      std::max(cvRound(levels.rows * window.zoom), 1));
  cv::resize(shown, shown, size, 0, 0, window.zoom < 1 ? cv::INTER_AREA : cv::INTER_LINEAR);
  cv::cvtColor(shown, shown, cv::COLOR_GRAY2RGB);
  return shown;
}

void draw_drop(cv::Mat& canvas, const DropSketch& drop, const Window& window) {
  if (drop.holder_px)
    draw_line(canvas, window.place(drop.holder_px->front()), window.place(drop.holder_px->back()),
              kHolderColour);
  for (const auto& [from, to] : drop.needle_px)
    draw_line(canvas, window.place(from), window.place(to), kHolderColour, 2);
  for (const DropSketch::Edge& edge : drop.edges)
    draw_dot(canvas, window.place(edge.place_px), 2.2, edge.inlier ? kEdgeColour : kLeftOutColour);
  for (std::size_t i = 1; i < drop.fit_px.size(); ++i)
    draw_line(canvas, window.place(drop.fit_px[i - 1]), window.place(drop.fit_px[i]), kFitColour);
}

// The residuals run left to right as on the picture, with the apex in the middle.
void draw_residuals(cv::Mat& plot, const DropSketch& drop, double rms_px) {
  constexpr std::array kRangesPx = {0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0};
  const double range_px = *std::lower_bound(kRangesPx.begin(), kRangesPx.end() - 1, 3 * rms_px);
  const double left = 80;
  const double right = plot.cols - kMarginPx;
  const double top = kLinePx + 8;
  const double bottom = plot.rows - kLinePx;
  const auto height_of = [&](double residual_px) {
    return std::lerp(bottom, top, 0.5 + 0.5 * std::clamp(residual_px / range_px, -1.0, 1.0));
  };
  write(plot, "residual along the outline (positive is outside the fit)", {kMarginPx, kLinePx - 4},
        kTextColour);
  for (const double level_px : {-range_px, 0.0, range_px}) {
    draw_line(plot, {left, height_of(level_px)}, {right, height_of(level_px)}, kGridColour);
    write(plot, fmt::format("{:g} px", level_px), {kMarginPx, cvRound(height_of(level_px)) + 4},
          kTextColour);
  }
  const double middle = 0.5 * (left + right);
  draw_line(plot, {middle, top}, {middle, bottom}, kGridColour);
  write(plot, "left end", {cvRound(left), plot.rows - 5}, kTextColour);
  write(plot, "apex", {cvRound(middle) - 17, plot.rows - 5}, kTextColour);
  write(plot, "right end", {cvRound(right) - 70, plot.rows - 5}, kTextColour);

  for (const DropSketch::Edge& edge : drop.edges) {
    if (!edge.residual_px) continue;
    draw_dot(plot, {std::lerp(middle, right, edge.along), height_of(*edge.residual_px)}, 1.1,
             edge.inlier ? kEdgeColour : kLeftOutColour);
  }
}

struct TextLine {
  std::string text;
  cv::Scalar colour;
};

void add_wrapped(std::vector<TextLine>& lines, std::string_view text, const cv::Scalar& colour) {
  for (std::string_view indent; !text.empty(); indent = "    ") {
    const std::size_t cut =
        text.size() > kLettersPerLine ? text.rfind(' ', kLettersPerLine) : text.size();
    lines.push_back({std::string(indent).append(text.substr(0, cut)), colour});
    text.remove_prefix(std::min(cut + 1, text.size()));
  }
}

std::vector<TextLine> caption_of(const Measurement& result) {
  std::vector<TextLine> lines;
  if (result.bond) {
    std::string text(name_of(*result.geometry));
    if (result.tension_mn_per_m)
      text += fmt::format("   {:.2f} +/- {:.2f} mN/m", *result.tension_mn_per_m,
                          *result.tension_uncertainty_mn_per_m);
    if (result.volume_mm3)
      text += fmt::format("   {:.4g} mm2   {:.4g} mm3", *result.area_mm2, *result.volume_mm3);
    if (result.contact_angle_deg)
      text += fmt::format("   angles {:.1f}, {:.1f} +/- {:.1f} deg", *result.contact_angle_left_deg,
                          *result.contact_angle_right_deg,
                          result.contact_angle_uncertainty_deg.value_or(0));
    lines.push_back({text + fmt::format("   Bond {:.4g}   residual {:.3f} px", *result.bond,
                                        *result.residual_px),
                     kTextColour});
  }
  add_wrapped(lines, describe(result.failure), kWarningColour);
  for (int i = 0; i < static_cast<int>(Warning::kCount); ++i) {
    if (result.warnings.has(static_cast<Warning>(i)))
      add_wrapped(lines, describe(static_cast<Warning>(i)), kWarningColour);
  }
  return lines;
}

}  // namespace

ColourImage draw_overlay(const ImageView& image, const std::optional<DropSketch>& drop,
                         const Measurement& result) {
  const Window window(drop ? drop->surroundings : image.bounds);
  cv::Mat picture = shown_picture(image, window);
  const std::vector<TextLine> caption = caption_of(result);
  const int caption_px = static_cast<int>(caption.size() + 1) * kLinePx + kMarginPx;

  ColourImage overlay{kWidthPx, caption_px + picture.rows + (drop ? kPlotHeightPx : 0), {}};
  overlay.rgb.resize(std::size_t{3} * overlay.width * overlay.height);
  cv::Mat canvas(overlay.height, overlay.width, CV_8UC3, overlay.rgb.data());
  canvas = kPaperColour;
  int y = 0;
  for (const TextLine& line : caption)
    write(canvas, line.text, {kMarginPx, y += kLinePx}, line.colour);
  cv::Point at(kMarginPx, y + kLinePx);
  const Region& shown = window.region;
  at.x += write(canvas,
                fmt::format("shown: x {} to {}, y {} to {}      ", shown.left, shown.right - 1,
                            shown.top, shown.bottom - 1),
                at, kTextColour);
  if (drop) {
    for (const TextLine& key : {TextLine{"edge", kEdgeColour},
                                {"left out", kLeftOutColour},
                                {"fit", kFitColour},
                                {"holder", kHolderColour}}) {
      at.x += write(canvas, key.text + "    ", at, key.colour);
    }
    draw_drop(picture, *drop, window);
    cv::Mat plot = canvas.rowRange(overlay.height - kPlotHeightPx, overlay.height);
    draw_residuals(plot, *drop, *result.residual_px);
  }
  picture.copyTo(
      canvas(cv::Rect((kWidthPx - picture.cols) / 2, caption_px, picture.cols, picture.rows)));
  return overlay;
}

}  // namespace tensio
