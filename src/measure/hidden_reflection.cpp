#include "measure/hidden_reflection.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/linear_systems.h"
#include "common/numbers.h"

namespace tensio {
namespace {

constexpr int kBands = 64;
constexpr int kFewestMirroredBands = 3;
constexpr int kMostMirroredBands = 20;

// A plate's own shade bends the foot of a real outline in much the same way. So the mirror has to
// explain more than that could, or nearly all that is there.
constexpr double kClearGainInVariances = 20;
constexpr double kMostOpticalPatternPx = 0.15;  // rms
constexpr double kOverwhelmingGain = 2;         // of what is left

// Both sides of the outline over one step of its arc, in the drop's own coordinates.
struct Band {
  Vec2 place;
  Vec2 outward;
  double per_shape_px = 0;
  double count = 0;
  double residual_px = 0;
};
using Bands = std::array<Band, kBands>;

Bands bands_of(const DropFit& drop) {
  const double first_arc = drop.free_arc.first_arc;
  const double step = (drop.free_arc.mean_last_arc() - first_arc) / kBands;
  const OutlinePoints& points = drop.meter.points();
  Bands bands;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!drop.is_near_profile(i)) continue;
    const auto index = static_cast<int>((arc_of_tag(drop.meter.edges()[i].tag) - first_arc) / step);
    Band& band = bands[std::clamp(index, 0, kBands - 1)];
    band.count += 1;
    band.residual_px += points.residual_px(i);
  }
  const double size_px = drop.outline.pose().size_px;
  for (int i = 0; i < kBands; ++i) {
    const double arc = first_arc + (i + 0.5) * step;
    const ProfilePoint point = drop.outline.profile().at(arc);
    Band& band = bands[i];
    band.place = size_px * Vec2{point.x, point.z};
    band.outward = {std::sin(point.angle_rad), -std::cos(point.angle_rad)};
    band.per_shape_px =
        size_px * drop.outline.nodes().shift[static_cast<int>(arc * kProfileIntervals)];
    band.residual_px /= std::max(band.count, 1.0);
  }
  return bands;
}

struct MirrorFit {
  double squares_px2 = 0;
  double depth_px = 0;    // of the mirror
  bool in_place = false;  // it stayed within a band of where it was put
};

// One linear step in the apex's depth, size, shape and the mirror's depth, with the bands from
// `first_mirrored` on as the image of those before.
MirrorFit fit_with_mirror(const Bands& bands, int first_mirrored) {
  const double depth_px = 0.5 * (bands[first_mirrored - 1].place.y +
                                 bands[std::min(first_mirrored, kBands - 1)].place.y);
  Eigen::Matrix4d hessian = Eigen::Matrix4d::Zero();
  Eigen::Vector4d gradient = Eigen::Vector4d::Zero();
  double squares_px2 = 0;
  for (int i = 0; i < kBands; ++i) {
    const Band& seen = bands[i];
    const bool mirrored = i >= first_mirrored;
    const Band& real = mirrored ? bands[2 * first_mirrored - 1 - i] : seen;
    const Vec2 edge = seen.place + seen.residual_px * seen.outward;
    const double miss_px =
        dot((mirrored ? Vec2{edge.x, 2 * depth_px - edge.y} : edge) - real.place, real.outward);
    const Eigen::Vector4d moves{real.outward.y, dot(real.place, real.outward), real.per_shape_px,
                                mirrored ? -2 * real.outward.y : 0};
    hessian += seen.count * moves * moves.transpose();
    gradient += seen.count * miss_px * moves;
    squares_px2 += seen.count * square(miss_px);
  }
  const Eigen::Vector4d change = solve_semidefinite(hessian, gradient);
  return {squares_px2 - change.dot(gradient), depth_px + change[3],
          std::abs(change[3]) < length(bands[1].place - bands[0].place)};
}

}  // namespace

double hidden_reflection_px(const DropFit& drop) {
  if (drop.holder.kind != HolderKind::kPlate && drop.holder.kind != HolderKind::kRim) return 0;
  // A foot that was seen hides nothing, and a needle bends the outline in its own way.
  if ((drop.holder.traced && drop.holder.sd_px < 1) || drop.free_arc.first_arc > 0) return 0;
  const Bands bands = bands_of(drop);
  const MirrorFit plain = fit_with_mirror(bands, kBands);
  MirrorFit best = plain;
  for (int count = kFewestMirroredBands; count <= kMostMirroredBands; ++count) {
    const MirrorFit trial = fit_with_mirror(bands, kBands - count);
    if (trial.in_place && trial.squares_px2 < best.squares_px2) best = trial;
  }
  const auto seen = static_cast<double>(std::ranges::count_if(bands, &Band::count));
  const double gain_px2 = plain.squares_px2 - best.squares_px2;
  const bool clear = gain_px2 > kOverwhelmingGain * best.squares_px2 ||
                     (gain_px2 > kClearGainInVariances * best.squares_px2 / seen &&
                      gain_px2 > square(kMostOpticalPatternPx) * drop.fit.inliers);
  return clear ? bands.back().place.y - best.depth_px : 0;
}

}  // namespace tensio
