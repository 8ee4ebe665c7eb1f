#include "fit/residual_pattern.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr int kBlocksPerSide = 8;
constexpr int kFewestPerBlock = 4;

// The share of a side, from its end, on which the contact angle's own slope is fitted.
constexpr double kContactShare = 0.3;
constexpr double kContactCutoffs = 3;  // a side that departs from the profile is not dirt
constexpr double kClearSlopeInSd = 4;

struct Block {
  float count = 0;
  float sum = 0;
  float squares = 0;

  [[nodiscard]] bool usable() const { return count >= kFewestPerBlock; }
  [[nodiscard]] double mean() const { return sum / count; }
  [[nodiscard]] double variance_of_mean() const {
    return (squares - sum * mean()) / (count * (count - 1));
  }
};

double root_of_mean(double sum, int count) {
  return std::sqrt(std::max(sum, 0.0) / std::max(count, 1));
}

}  // namespace

ResidualPattern residual_pattern(const DropFit& drop) {
  PerSide<std::array<Block, kBlocksPerSide>> blocks;
  const auto first_node = static_cast<float>(drop.stretch.first_arc * kProfileIntervals);
  const auto blocks_per_node = static_cast<float>(
      kBlocksPerSide /
      (kProfileIntervals * (drop.stretch.mean_last_arc() - drop.stretch.first_arc)));
  const std::span<const EdgePoint> edges = drop.meter.edges();
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (!drop.is_inlier(i)) continue;
    const float tag = edges[i].tag;
    const int index = std::clamp(static_cast<int>((std::abs(tag) - first_node) * blocks_per_node),
                                 0, kBlocksPerSide - 1);
    const float residual_px = drop.meter.points().residual_px(i);
    Block& block = blocks[side_of_tag(tag)][index];
    block.count += 1;
    block.sum += residual_px;
    block.squares += residual_px * residual_px;
  }

  double smooth = 0;
  double asymmetric = 0;
  int used = 0;
  int pairs = 0;
  for (int index = 0; index < kBlocksPerSide; ++index) {
    const Block& minus = blocks.minus[index];
    const Block& plus = blocks.plus[index];
    for (const Block* block : {&minus, &plus}) {
      if (!block->usable()) continue;
      smooth += square(block->mean()) - block->variance_of_mean();
      ++used;
    }
    if (minus.usable() && plus.usable()) {
      asymmetric += (square(plus.mean() - minus.mean()) - plus.variance_of_mean() -
                     minus.variance_of_mean()) /
                    4;
      ++pairs;
    }
  }
  return {root_of_mean(smooth, used), root_of_mean(asymmetric, pairs)};
}

double contact_angle_excess_rad(const DropFit& drop, int side) {
  const double last = drop.stretch.last_arc[side];
  const double first = last - kContactShare * (last - drop.stretch.first_arc);
  const OutlinePoints& points = drop.meter.points();
  double count = 0, s = 0, r = 0, ss = 0, sr = 0, rr = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const float tag = drop.meter.edges()[i].tag;
    const double residual_px = points.residual_px(i);
    if (side_of_tag(tag) != side || arc_of_tag(tag) < first || points.precision(i) <= 0 ||
        std::abs(residual_px) * points.precision(i) > kContactCutoffs * drop.fit.cutoff) {
      continue;
    }
    const double along_px = (arc_of_tag(tag) - last) * drop.outline.pose().size_px;
    count += 1, s += along_px, r += residual_px;
    ss += square(along_px), sr += along_px * residual_px, rr += square(residual_px);
  }
  if (count < 2 * kFewestPerBlock) return 0;
  ss -= s * s / count, sr -= s * r / count, rr -= r * r / count;
  const double slope = sr / ss;
  const double variance = (rr - slope * sr) / ((count - 2) * ss);
  return square(slope) > square(kClearSlopeInSd) * variance ? -std::atan(slope) : 0;
}

}  // namespace tensio
