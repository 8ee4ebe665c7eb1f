#include "scene/outline_end.h"

#include <algorithm>
#include <array>

#include "common/numbers.h"
#include "common/statistics.h"
#include "scene/thresholds.h"

namespace tensio {
namespace {

// Follows the residuals as far as they change slowly.
class Drift {
 public:
  explicit Drift(double tolerance_px) : tolerance_px_(tolerance_px) {}

  // Returns what is left of the residual.
  double follow(double residual_px) {
    const double miss_px = residual_px - offset_px_;
    if (++points_ <= kScene.end.settling_points) {
      offset_px_ += miss_px / points_;
      return 0;
    }
    const double most_px =
        std::max(kScene.end.most_step_px, kScene.end.most_step_in_tolerances * tolerance_px_);
    // After dirt the edge comes back to the profile, so the offset does too.
    const bool near = std::abs(miss_px) < kScene.end.followed_tolerances * tolerance_px_;
    if (near) offset_px_ += std::clamp(kScene.end.gain * miss_px, -most_px, most_px);
    if (std::abs(miss_px) > tolerance_px_ && std::abs(residual_px) < tolerance_px_)
      offset_px_ = residual_px;
    return miss_px;
  }

 private:
  double tolerance_px_;
  double offset_px_ = 0;
  int points_ = 0;
};

double distance_px(const Needle& needle, const EdgePoint& edge) {
  return std::abs(cross(needle.direction, edge.position() - needle.base)) - 0.5 * needle.width_px;
}

// The number of leading bins whose gains have the greatest sum.
int best_count(const std::array<float, kScene.end.bins>& gains) {
  int best = 0;
  float total = 0;
  float most = 0;
  for (int bin = 0; bin < kScene.end.bins; ++bin) {
    total += gains[bin];
    if (total > most) {
      most = total;
      best = bin + 1;
    }
  }
  return best;
}

}  // namespace

double last_agreement(const OutlineMeter& meter, double residual_px) {
  const double tolerance_px =
      std::max(kScene.end.least_tolerance_px, kScene.end.tolerance_in_sd * residual_px);
  std::array<float, kScene.end.bins> gains{};
  const auto agrees = [&](std::size_t i) {
    return meter.edges()[i].weight > 0 && std::abs(meter.points().residual_px(i)) < tolerance_px;
  };
  // Three in a row, since the edge of anything that crosses the profile agrees with it once.
  for (std::size_t i = 1; i + 1 < meter.edges().size(); ++i) {
    const int bin = std::min(static_cast<int>(arc_of_tag(meter.edges()[i].tag) * kScene.end.bins),
                             kScene.end.bins - 1);
    gains[bin] += agrees(i - 1) && agrees(i) && agrees(i + 1) ? 1 : -kScene.end.spoilt_cost;
  }
  return static_cast<double>(best_count(gains)) / kScene.end.bins;
}

void OutlineEndFinder::scan(const Scene& scene, const DropOutline& outline, const FreeArc& free_arc,
                            double anchor_arc) {
  free_arc_ = {std::max(free_arc.first_arc, 0.0),
               {std::min(free_arc.last_arc.minus, 1.0), std::min(free_arc.last_arc.plus, 1.0)}};
  anchor_arc_ = std::max(anchor_arc, free_arc_.first_arc);
  meter_.scan(scene, outline, free_arc_, KeepOut{});
  meter_.compare(outline);
  const OutlinePoints& points = meter_.points();
  const auto change_px = [&](std::size_t i) -> std::optional<float> {
    const std::size_t next = i + kScene.end.scatter_lag;
    if (next >= points.size() || points.precision(i) <= 0 || points.precision(next) <= 0)
      return std::nullopt;
    return std::abs(points.residual_px(next) - points.residual_px(i));
  };
  scatter_px_ = kSdPerMedianDeviation / std::sqrt(2.0) *
                sampled_median<kScene.end.scatter_samples>(points.size(), change_px);
}

double OutlineEndFinder::start() const {
  return std::min(best_split(-1, -1, nullptr, 0), best_split(1, -1, nullptr, 0));
}

double OutlineEndFinder::best_split(int side, int way, const Needle* needle,
                                    double residual_px) const {
  const double span = (way > 0 ? std::max(free_arc_.last_arc.minus, free_arc_.last_arc.plus)
                               : free_arc_.first_arc) -
                      anchor_arc_;
  if (way * span <= 0) return anchor_arc_;
  const double tolerance_px =
      std::max(kScene.end.least_tolerance_px,
               kScene.end.tolerance_in_sd * (needle != nullptr ? residual_px : scatter_px_));
  const auto cost = [&](double miss_px) { return std::min(square(miss_px / tolerance_px), 1.0); };

  std::array<float, kScene.end.bins> gains{};
  const std::size_t count = meter_.edges().size();
  for (const int walked : kSides) {
    if (side == -walked) continue;
    Drift drift(tolerance_px);
    for (std::size_t step = 0; step < count; ++step) {
      // Side -1 is stored from its end to the apex, and side +1 the other way.
      const std::size_t i = walked == way ? step : count - 1 - step;
      const EdgePoint& edge = meter_.edges()[i];
      const double place = (arc_of_tag(edge.tag) - anchor_arc_) / span;
      if (side_of_tag(edge.tag) != walked || place < 0) continue;
      double gain = kScene.end.chance_cost - 1;
      if (edge.weight > 0) {
        const double miss_px = meter_.points().residual_px(i);
        gain = needle != nullptr
                   ? std::min(cost(distance_px(*needle, edge)), kScene.end.chance_cost) -
                         cost(miss_px) - kScene.end.needle_lead
                   : kScene.end.chance_cost - cost(drift.follow(miss_px));
      }
      gains[std::min(static_cast<int>(place * kScene.end.bins), kScene.end.bins - 1)] +=
          static_cast<float>(gain);
    }
  }
  return anchor_arc_ + span * best_count(gains) / kScene.end.bins;
}

}  // namespace tensio
