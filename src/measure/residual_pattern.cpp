#include "measure/residual_pattern.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr int kBlocksPerSide = 8;
constexpr int kFewestPerBlock = 4;
constexpr double kMostlyNoiseShare = 0.35;  // a smaller pattern adds under 7 % to the residual

// The share of a side, from its end, on which the contact angle's own slope is fitted.
constexpr double kContactShare = 0.3;
constexpr double kClearSlopeInSd = 4;
constexpr double kMostSlopeInResiduals = 80;  // over the length of the side

struct Block {
  float looked_at = 0;
  float count = 0;
  float sum = 0;
  float squares = 0;

  [[nodiscard]] bool usable() const { return count >= kFewestPerBlock; }
  [[nodiscard]] double mean() const { return sum / count; }
  [[nodiscard]] double variance_of_mean() const {
    return (squares - sum * mean()) / (count * (count - 1));
  }
};

// Least squares on polynomials made orthogonal, so that each degree can be judged alone.
class Parabola {
 public:
  void add(double s, double r) {
    double power = 1;
    for (std::size_t k = 0; k < powers_.size(); ++k, power *= s) {
      powers_[k] += power;
      if (k < products_.size()) products_[k] += power * r;
    }
    squares_ += r * r;
  }

  // The slope at zero, from the terms that stand clear of the noise.
  [[nodiscard]] double clear_slope_at_zero() const {
    const double count = powers_[0];
    if (count < 3 * kFewestPerBlock) return 0;
    const double ss = powers_[2] - square(powers_[1]) / count;
    const double sq = powers_[3] - powers_[1] * powers_[2] / count;
    const double qq = powers_[4] - square(powers_[2]) / count - square(sq) / ss;
    const double sr = products_[1] - powers_[1] * products_[0] / count;
    const double qr = products_[2] - powers_[2] * products_[0] / count - sq * sr / ss;
    const double linear = square(sr) / ss;
    const double bent = square(qr) / qq;
    const double clear = square(kClearSlopeInSd) *
                         (squares_ - square(products_[0]) / count - linear - bent) / (count - 3);
    if (bent > clear) return (sr - sq * qr / qq) / ss;
    return linear > clear ? sr / ss : 0;
  }

 private:
  std::array<double, 5> powers_{};
  std::array<double, 3> products_{};
  double squares_ = 0;
};

// Differences between points a few apart hold the noise, but little of a smooth pattern.
double random_share(const DropFit& drop) {
  constexpr std::size_t kLag = 3;
  const OutlinePoints& points = drop.meter.points();
  double squares = 0;
  int count = 0;
  for (std::size_t i = kLag; i < points.size(); i += 2) {
    if (!drop.is_inlier(i) || !drop.is_inlier(i - kLag)) continue;
    squares += square(points.residual_px(i) - points.residual_px(i - kLag));
    ++count;
  }
  return count > 0 ? std::min(std::sqrt(0.5 * squares / count) / drop.fit.residual_px, 1.0) : 1;
}

// A fit to less outline takes up more of a distortion, and so looks better and is worse. What is
// out of view is taken to misfit as real cameras do.
double unseen_pattern_px(const DropFit& drop, double smooth_px) {
  constexpr double kUsualPatternShare = 0.0015;  // of the half width
  constexpr double kUsualArc = 0.8;
  constexpr int kPlacesPerSide = 12;
  constexpr double kTellingShare = 0.25;  // of the outline; without this much, the fit hides all
  const double last_arc = drop.holder.kind == HolderKind::kOutOfView
                              ? std::max(drop.free_arc.mean_last_arc(), kUsualArc)
                              : drop.free_arc.mean_last_arc();
  int unseen = 0;
  for (const int side : kSides) {
    for (int i = 0; i < kPlacesPerSide; ++i) {
      const int node = static_cast<int>(last_arc * kProfileIntervals * (i + 0.5) / kPlacesPerSide);
      unseen += static_cast<int>(!drop.scene.image.bounds.holds(
          drop.scene.lens.to_pixel(drop.outline.at_node(side, node).position), 0));
    }
  }
  if (unseen == 0) return 0;
  return std::min(unseen / (2 * kPlacesPerSide * kTellingShare), 1.0) *
         std::hypot(kUsualPatternShare * drop.outline.half_width_px(last_arc), smooth_px);
}

double root_of_mean(double sum, int count) {
  return std::sqrt(std::max(sum, 0.0) / std::max(count, 1));
}

}  // namespace

ResidualPattern residual_pattern(const DropFit& drop) {
  PerSide<std::array<Block, kBlocksPerSide>> blocks;
  const auto first_node = static_cast<float>(drop.free_arc.first_arc * kProfileIntervals);
  const auto blocks_per_node = static_cast<float>(
      kBlocksPerSide /
      (kProfileIntervals * (drop.free_arc.mean_last_arc() - drop.free_arc.first_arc)));
  const auto place_of = [&](const EdgePoint& edge) {
    return std::pair{
        side_of_tag(edge.tag),
        std::clamp(static_cast<int>((std::abs(edge.tag) - first_node) * blocks_per_node), 0,
                   kBlocksPerSide - 1)};
  };
  drop.sum_runs(place_of, [&](std::pair<int, int> place, std::ptrdiff_t edges, const RunSums& run) {
    Block& block = blocks[place.first][place.second];
    block.looked_at += static_cast<float>(edges);
    block.count += run.count;
    block.sum += run.residual_px;
    block.squares += run.squares_px2;
  });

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
  const auto left_out = [](const Block& block) { return 2 * block.count < block.looked_at; };
  const double smooth_px = root_of_mean(smooth, used);
  return {smooth_px, unseen_pattern_px(drop, smooth_px), root_of_mean(asymmetric, pairs),
          smooth_px > kMostlyNoiseShare * drop.fit.residual_px ? random_share(drop) : 1,
          left_out(blocks.minus.back()) && left_out(blocks.plus.back())};
}

double contact_angle_excess_rad(const DropFit& drop, int side) {
  const double last = drop.free_arc.last_arc[side];
  const double first = last - kContactShare * (last - drop.free_arc.first_arc);
  const OutlinePoints& points = drop.meter.points();
  Parabola parabola;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const float tag = drop.meter.edges()[i].tag;
    if (side_of_tag(tag) != side || arc_of_tag(tag) < first || !drop.is_near_profile(i)) continue;
    parabola.add((arc_of_tag(tag) - last) * drop.outline.pose().size_px, points.residual_px(i));
  }
  // A steeper one would have shown in the whole fit, and comes from a few spoilt points.
  const double most_slope = kMostSlopeInResiduals * drop.fit.residual_px /
                            ((last - drop.free_arc.first_arc) * drop.outline.pose().size_px);
  return -std::atan(std::clamp(parabola.clear_slope_at_zero(), -most_slope, most_slope));
}

}  // namespace tensio
