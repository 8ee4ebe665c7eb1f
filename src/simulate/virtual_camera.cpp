#include "simulate/virtual_camera.h"

#include <algorithm>
#include <cmath>

#include <opencv2/imgproc.hpp>

namespace tensio {
namespace {

constexpr int kProfileSteps = 1024;

// The scene is blurred at twice the resolution, as light is blurred before pixels collect it.
constexpr int kFine = 2;
constexpr int kLinesPerFineRow = 16;

// Straight sides are cut this short before the lens bends them.
constexpr double kLongestSidePx = 8;

std::vector<Vec2> in_fine_pixels(const std::vector<Vec2>& corners, const VirtualCamera& camera) {
  const double far_px = 0.25 * std::max(camera.width_px, camera.height_px);
  std::vector<Vec2> fine;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Vec2 side = corners[(i + 1) % corners.size()] - corners[i];
    const int pieces =
        camera.lens.is_ideal() ? 1 : 1 + static_cast<int>(length(side) / kLongestSidePx);
    for (int piece = 0; piece < pieces; ++piece) {
      Vec2 point = corners[i] + (static_cast<double>(piece) / pieces) * side;
      if (!camera.lens.is_ideal()) {
        point = camera.lens.to_pixel({std::clamp(point.x, -far_px, camera.width_px + far_px),
                                      std::clamp(point.y, -far_px, camera.height_px + far_px)});
      }
      fine.push_back(kFine * (point + Vec2{0.5, 0.5}));
    }
  }
  return fine;
}

// Each crossing of a sampling line steps the coverage up or down from there to the right.
void draw(const Silhouette& silhouette, const VirtualCamera& camera, cv::Mat1f& steps,
          cv::Mat1f& shade) {
  const std::vector<Vec2> corners = in_fine_pixels(silhouette.corners, camera);
  const auto line_at = [&](double y) {
    return static_cast<int>(std::clamp<double>(std::ceil(y * kLinesPerFineRow - 0.5), 0,
                                               shade.rows * kLinesPerFineRow));
  };
  int top = shade.rows;
  int bottom = 0;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Vec2 from = corners[i];
    const Vec2 to = corners[(i + 1) % corners.size()];
    const double step = (to.y > from.y ? 1.0 : -1.0) / kLinesPerFineRow;
    for (int line = line_at(std::min(from.y, to.y)); line < line_at(std::max(from.y, to.y));
         ++line) {
      const double share = ((line + 0.5) / kLinesPerFineRow - from.y) / (to.y - from.y);
      const double x = std::clamp<double>(from.x + share * (to.x - from.x), 0, shade.cols);
      const int row = line / kLinesPerFineRow;
      const int column = static_cast<int>(x);
      steps(row, column) += static_cast<float>(step * (column + 1 - x));
      steps(row, column + 1) += static_cast<float>(step * (x - column));
      top = std::min(top, row);
      bottom = std::max(bottom, row + 1);
    }
  }
  const auto opacity = static_cast<float>(silhouette.opacity);
  for (int row = top; row < bottom; ++row) {
    float* step = steps[row];
    float* shades = shade[row];
    float cover = 0;
    for (int column = 0; column < shade.cols; ++column) {
      cover += step[column];
      const float share = opacity * std::min(std::abs(cover), 1.0F);
      shades[column] =
          opacity > 0 ? std::max(shades[column], share) : std::max(shades[column] + share, 0.0F);
    }
    std::fill_n(step, steps.cols, 0.0F);
  }
}

cv::Mat1f blurred_shade(const Stage& stage, const VirtualCamera& camera) {
  cv::Mat1f fine(kFine * camera.height_px, kFine * camera.width_px, 0.0F);
  cv::Mat1f steps(fine.rows, fine.cols + 2, 0.0F);
  for (const Silhouette& silhouette : stage.silhouettes) draw(silhouette, camera, steps, fine);
  if (camera.blur_px > 0)
    cv::GaussianBlur(fine, fine, {}, kFine * camera.blur_px, 0, cv::BORDER_REPLICATE);
  cv::Mat1f shade;
  cv::resize(fine, shade, {camera.width_px, camera.height_px}, 0, 0, cv::INTER_AREA);
  return shade;
}

// Applies the processing that a consumer camera does after its sensor.
void process(const VirtualCamera& camera, cv::Mat1f& levels) {
  if (camera.gamma != 1) {
    cv::pow(levels / 255, 1 / camera.gamma, levels);
    levels *= 255;
  }
  if (camera.sharpen == 0) return;
  constexpr double kMaskPx = 1.5;
  cv::Mat1f soft;
  cv::GaussianBlur(levels, soft, {}, kMaskPx);
  levels = cv::min(levels + camera.sharpen * (levels - soft), 255);
}

}  // namespace

Vec2 stage_point(Geometry geometry, const VirtualCamera& camera, double aside_mm, double out_mm) {
  const double turn_rad = to_radians(camera.tilt_deg) + (has_apex_below(geometry) ? 0 : kPi);
  const Vec2 across{std::cos(turn_rad), std::sin(turn_rad)};
  return camera.holder_px + camera.px_per_mm * (aside_mm * across + out_mm * perpendicular(across));
}

Stage stage_drop(const VirtualDrop& drop, const VirtualCamera& camera,
                 std::vector<Vec2> holder_mm) {
  const std::vector<ProfilePoint> profile = drop.profile(kProfileSteps);
  const ProfilePoint& end = profile.back();
  const double far_mm = 3.0 * std::max(camera.width_px, camera.height_px) / camera.px_per_mm;
  if (holder_mm.empty()) holder_mm = {hangs(drop.geometry) ? Vec2{end.x, 0} : Vec2{far_mm, 0}};
  holder_mm.push_back({holder_mm.back().x, -far_mm});

  std::vector<Vec2> half;
  double widest_mm = 0;
  for (const ProfilePoint& point : profile) {
    half.push_back({point.x, end.z - point.z});
    widest_mm = std::max(widest_mm, point.x);
  }
  half.insert(half.end(), holder_mm.begin(), holder_mm.end());
  Silhouette whole;
  for (const double side : {1.0, -1.0}) {
    for (const Vec2 point : half)
      whole.corners.push_back(stage_point(drop.geometry, camera, side * point.x, point.y));
    std::reverse(half.begin(), half.end());
  }
  const double depth_mm = std::min(widest_mm, 0.5 * end.z);
  return {{whole},
          stage_point(drop.geometry, camera, 0, end.z - depth_mm),
          0.22 * depth_mm * camera.px_per_mm};
}

Silhouette disc(Vec2 centre_px, double radius_px, double opacity) {
  Silhouette circle{.opacity = opacity};
  const int corners = 32 + static_cast<int>(4 * radius_px);
  for (int i = 0; i < corners; ++i) {
    circle.corners.push_back(centre_px + radius_px * Vec2{std::cos(2 * kPi * i / corners),
                                                          std::sin(2 * kPi * i / corners)});
  }
  return circle;
}

VirtualCamera aimed_at(const VirtualDrop& drop, VirtualCamera camera, double share) {
  const std::vector<ProfilePoint> profile = drop.profile(64);
  const double widest_mm = std::ranges::max(profile, {}, &ProfilePoint::x).x;
  const double height_mm = profile.back().z;
  camera.px_per_mm =
      share * std::min(camera.width_px / (2 * widest_mm), camera.height_px / height_mm);
  camera.holder_px = {};
  const Vec2 middle = stage_point(drop.geometry, camera, 0, 0.42 * height_mm);
  camera.holder_px = Vec2{0.5 * camera.width_px, 0.5 * camera.height_px} - middle;
  return camera;
}

GreyImage photograph(const Stage& stage, const VirtualCamera& camera, std::mt19937_64& random) {
  const cv::Mat1f shade = blurred_shade(stage, camera);
  cv::Mat1f levels(shade.size());
  cv::RNG(random()).fill(levels, cv::RNG::NORMAL, 0, camera.noise);

  // Glare and vignetting both split into a factor for the column and one for the row.
  const Vec2 glare_px = camera.lens.to_pixel(stage.glare_px);
  const auto glare_at = [&](double offset_px) {
    return stage.glare_radius_px > 0 ? std::exp(-square(offset_px / stage.glare_radius_px)) : 0;
  };
  const auto dimming_at = [&](int place, int size) {
    return 2 * camera.vignette * square((place + 0.5) / size - 0.5);
  };
  std::vector<double> column_glare(camera.width_px);
  std::vector<double> column_dimming(camera.width_px);
  for (int x = 0; x < camera.width_px; ++x) {
    column_glare[x] = camera.glare * glare_at(x - glare_px.x);
    column_dimming[x] = dimming_at(x, camera.width_px);
  }
  for (int y = 0; y < camera.height_px; ++y) {
    const double row_glare = glare_at(y - glare_px.y);
    const double row_light = 1 - dimming_at(y, camera.height_px);
    for (int x = 0; x < camera.width_px; ++x) {
      const double cover = shade(y, x) * (1 - row_glare * column_glare[x]);
      const double level = (camera.background + (camera.body - camera.background) * cover) *
                           (row_light - column_dimming[x]) * camera.exposure;
      levels(y, x) = std::clamp(levels(y, x) + static_cast<float>(level), 0.0F, 255.0F);
    }
  }

  process(camera, levels);
  GreyImage picture(camera.width_px, camera.height_px, camera.bits > 8 ? 2 : 1);
  cv::Mat pixels(levels.size(), camera.bits > 8 ? CV_16U : CV_8U, picture.row(0));
  levels.convertTo(pixels, pixels.type(), ((1 << camera.bits) - 1) / 255.0);
  return picture;
}

}  // namespace tensio
