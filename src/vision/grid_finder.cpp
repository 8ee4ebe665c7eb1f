#include "vision/grid_finder.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>

#include <opencv2/imgproc.hpp>

#include "common/statistics.h"

namespace tensio {
namespace {

// Light and shade are taken as even over this share of the picture, which has to exceed a dot.
constexpr int kEvenPartsPerSide = 6;

constexpr int kLeastBlobPx = 12;
constexpr double kMostAreaRatio = 1.5;  // against the usual blob
constexpr double kMostMissShare = 0.2;  // of a pitch, from where the neighbours put a point
constexpr std::size_t kMostBlobs = 20'000;

struct Blobs {
  std::vector<Vec2> centres;
  double area_px = 0;
};

// 0 for the local darkest and 1 for the local brightest.
cv::Mat1f normalised(const ImageView& image) {
  cv::Mat1f levels(image.bounds.height(), image.bounds.width());
  for (int y = 0; y < levels.rows; ++y) {
    for (int x = 0; x < levels.cols; ++x) {
      levels(y, x) = static_cast<float>(
          image.level_at(image.address(image.bounds.left + x, image.bounds.top + y)));
    }
  }
  cv::GaussianBlur(levels, levels, {}, 0.7);
  const int reach = std::min(levels.rows, levels.cols) / kEvenPartsPerSide | 1;
  const cv::Mat square = cv::getStructuringElement(cv::MORPH_RECT, {reach, reach});
  cv::Mat1f dark;
  cv::Mat1f bright;
  cv::morphologyEx(levels, dark, cv::MORPH_OPEN, square);
  cv::morphologyEx(levels, bright, cv::MORPH_CLOSE, square);
  cv::blur(dark, dark, {reach, reach});
  cv::blur(bright, bright, {reach, reach});
  return cv::Mat((levels - dark) / cv::max(bright - dark, 1e-3));
}

// The blobs that are of about the usual size and clear of the border. A blob's core is eroded
// first, which parts a chessboard's squares, and its centre is weighted by shade, which finds it
// between pixels.
Blobs blobs_of(const cv::Mat1f& shade) {
  cv::Mat1b cores = shade > 0.5;
  cv::erode(cores, cores, {});
  cv::Mat1i labels;
  cv::Mat1i boxes;
  cv::Mat centroids;
  const int count = cv::connectedComponentsWithStats(cores, labels, boxes, centroids, 4);
  std::vector<int> areas;
  for (int label = 1; label < count; ++label) {
    if (boxes(label, cv::CC_STAT_AREA) >= kLeastBlobPx)
      areas.push_back(boxes(label, cv::CC_STAT_AREA));
  }
  Blobs blobs{.area_px = static_cast<double>(median(areas))};
  constexpr int kRimPx = 3;
  for (int label = 1; label < count && areas.size() <= kMostBlobs; ++label) {
    const cv::Rect box(boxes(label, cv::CC_STAT_LEFT) - kRimPx,
                       boxes(label, cv::CC_STAT_TOP) - kRimPx,
                       boxes(label, cv::CC_STAT_WIDTH) + 2 * kRimPx,
                       boxes(label, cv::CC_STAT_HEIGHT) + 2 * kRimPx);
    const double ratio = boxes(label, cv::CC_STAT_AREA) / blobs.area_px;
    if (std::max(ratio, 1 / ratio) > kMostAreaRatio || (box & cv::Rect({}, shade.size())) != box)
      continue;
    cv::Mat1b near = labels(box) == label;
    cv::dilate(near, near, {}, {-1, -1}, kRimPx);
    cv::Mat1f weight = cv::Mat(cv::min(cv::max(2 * shade(box) - 0.5, 0), 1));
    weight.setTo(0, ~near);
    const cv::Moments moments = cv::moments(weight);
    blobs.centres.push_back({box.x + moments.m10 / moments.m00, box.y + moments.m01 / moments.m00});
  }
  return blobs;
}

std::size_t nearest_to(const std::vector<Vec2>& centres, Vec2 place, std::size_t except) {
  std::size_t nearest = except;
  double least = INFINITY;
  for (std::size_t i = 0; i < centres.size(); ++i) {
    const double distance = dot(centres[i] - place, centres[i] - place);
    if (i != except && distance < least) {
      least = distance;
      nearest = i;
    }
  }
  return nearest;
}

// Walks from the middle to each neighbour in turn, taking the steps along as distortion bends them.
std::vector<GridPoint> number_points(const std::vector<Vec2>& centres, Vec2 middle) {
  if (centres.size() < 2) return {};
  struct Visit {
    std::size_t blob;
    Vec2 lattice;
    std::array<Vec2, 2> steps;
  };
  const std::size_t first = nearest_to(centres, middle, centres.size());
  const Vec2 step = centres[nearest_to(centres, centres[first], first)] - centres[first];
  std::deque<Visit> queue = {{first, {}, {step, perpendicular(step)}}};
  std::vector<bool> seen(centres.size());
  seen[first] = true;
  std::vector<GridPoint> points;
  for (; !queue.empty(); queue.pop_front()) {
    const Visit here = queue.front();
    points.push_back({centres[here.blob], here.lattice});
    for (const int axis : {0, 1}) {
      for (const double way : {-1.0, 1.0}) {
        const Vec2 expected = centres[here.blob] + way * here.steps[axis];
        Visit next{nearest_to(centres, expected, here.blob),
                   here.lattice + way * Vec2{1.0 - axis, 1.0 * axis}, here.steps};
        if (seen[next.blob] ||
            length(centres[next.blob] - expected) > kMostMissShare * length(step))
          continue;
        seen[next.blob] = true;
        next.steps[axis] = way * (centres[next.blob] - centres[here.blob]);
        queue.push_back(next);
      }
    }
  }
  return points;
}

}  // namespace

std::vector<GridPoint> find_grid(const ImageView& image) {
  const cv::Mat1f shade = normalised(image);
  const Vec2 middle{0.5 * shade.cols, 0.5 * shade.rows};
  const Blobs bright = blobs_of(shade);
  const Blobs dark = blobs_of(cv::Mat(1 - shade));
  std::vector<GridPoint> points = number_points(bright.centres, middle);
  std::vector<GridPoint> others = number_points(dark.centres, middle);
  if (others.size() > points.size()) points.swap(others);

  // Only a chessboard has blobs of both shades, and those of one shade are diagonal neighbours.
  const double pitches = 2 * others.size() > points.size() ? std::numbers::sqrt2 : 1;
  const Vec2 corner{static_cast<double>(image.bounds.left), static_cast<double>(image.bounds.top)};
  for (GridPoint& point : points) point = {point.pixel + corner, pitches * point.lattice};
  return points;
}

}  // namespace tensio
