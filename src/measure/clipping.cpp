#include "measure/clipping.h"

#include "common/least_squares.h"
#include "common/numbers.h"

namespace tensio {
namespace {

constexpr double kClippedShare = 0.985;  // of white

// A lamp is seldom brighter than this many times what clips. The dark half of a real edge is not
// Gaussian enough to tell more.
constexpr double kOverexposureLogSd = 0.7;
constexpr double kEdgeShapeError = 0.01;  // of the contrast
constexpr double kMostShiftInBlurs = 1.5;

struct ProfileBin {
  double count = 0;
  double brightward_px = 0;
  double level = 0;  // as a share of white
};

std::vector<ProfileBin> pooled_edge(const DropFit& drop) {
  constexpr int kBins = 24;
  constexpr std::size_t kPlaces = 96;
  const Scene& scene = drop.scene;
  const double reach_px = 4 * scene.style.blur_px + 1;
  std::vector<ProfileBin> bins(kBins);
  const std::span<const EdgePoint> edges = drop.meter.edges();
  for (std::size_t i = 0; i < edges.size(); i += 1 + edges.size() / kPlaces) {
    if (!drop.is_inlier(i)) continue;
    const Vec2 outward =
        drop.outline.at_arc(side_of_tag(edges[i].tag), arc_of_tag(edges[i].tag)).outward;
    const Vec2 brightward = scene.style.polarity * scene.lens.normal_to_pixel(outward);
    const Vec2 true_px = scene.lens.to_pixel(edges[i].position());
    const Vec2 edge_px = true_px - scene.edge_bias->brightward_px(scene.lens, true_px) * brightward;
    for (int step = -static_cast<int>(reach_px); step <= reach_px; ++step) {
      const Vec2 place = edge_px + step * brightward;
      const Vec2 pixel{std::round(place.x), std::round(place.y)};
      const double along_px = dot(pixel - edge_px, brightward);
      if (!scene.image.bounds.holds(pixel, 0) || std::abs(along_px) >= reach_px) continue;
      ProfileBin& bin = bins[static_cast<int>(0.5 * kBins * (1 + along_px / reach_px))];
      const double level = scene.image.level_at(
          scene.image.address(static_cast<int>(pixel.x), static_cast<int>(pixel.y)));
      bin.count += 1;
      bin.brightward_px += (along_px - bin.brightward_px) / bin.count;
      bin.level += (std::min(level / scene.image.white_level, 1.0) - bin.level) / bin.count;
    }
  }
  std::erase_if(bins, [](const ProfileBin& bin) { return bin.count == 0; });
  return bins;
}

}  // namespace

bool is_clipped(std::span<const EdgePoint> edges, const ImageView& image) {
  constexpr std::size_t kSample = 32;
  std::size_t clipped = 0;
  for (std::size_t n = 0; n < kSample && !edges.empty(); ++n) {
    const EdgePoint& edge = edges[(2 * n + 1) * edges.size() / (2 * kSample)];
    if (edge.weight > 0 && edge.bright_level >= kClippedShare * image.white_level) ++clipped;
  }
  return clipped > kSample / 5;
}

double clipping_shift_px(const DropFit& drop) {
  if (!is_clipped(drop.meter.edges(), drop.scene.image)) return 0;
  const double blur_px = drop.scene.style.blur_px;
  const std::vector<ProfileBin> bins = pooled_edge(drop);
  if (bins.empty()) return blur_px;

  // The unknowns: the edge, the log of its blur, the dark level, and the log of the overexposure.
  const LeastSquaresFit fit = least_squares(
      {{0.3 * blur_px, 1e-3},
       {std::log(1.2 * blur_px), 1e-3},
       {bins.front().level, 1e-4},
       {0.3, 1e-3}},
      [&](const std::vector<double>& values, std::vector<double>& residuals) {
        for (const ProfileBin& bin : bins) {
          const double lit = 0.5 * std::erfc((values[0] - bin.brightward_px) /
                                             (std::sqrt(2.0) * std::exp(values[1])));
          const double level = values[2] + (1 - values[2]) * std::exp(values[3]) * lit;
          residuals.push_back((std::min(level, 1.0) - bin.level) / kEdgeShapeError);
        }
        residuals.push_back(values[3] / kOverexposureLogSd);
      });
  return fit.converged() ? std::clamp(fit.values[0], 0.0, kMostShiftInBlurs * blur_px) : blur_px;
}

}  // namespace tensio
