#include "scene/outline_end.h"

#include <algorithm>
#include <array>

#include "common/numbers.h"
#include "common/statistics.h"

namespace tensio {
namespace {

constexpr int kBins = 512;

constexpr double kLeastTolerancePx = 0.3;
constexpr double kToleranceInSd = 4;

// Scatter is taken between points this far apart, as neighbours share their errors.
constexpr std::size_t kScatterLag = 5;

// An edge costs its squared distance in tolerances, up to 1. What explains nothing costs this.
constexpr double kChanceCost = 0.6;

// Where a neck runs smoothly into the needle both fit, and the needle is taken.
constexpr double kNeedleLead = 0.04;

// Follows the residuals as far as they change slowly.
class Drift {
 public:
  explicit Drift(double tolerance_px) : tolerance_px_(tolerance_px) {}

  // Gives what is left of the residual.
  double follow(double residual_px) {
    constexpr int kSettlingPoints = 5;  // the outline may have drifted before the first point
    constexpr double kGain = 0.25;
    constexpr double kMostStepPx = 0.06;  // from one point to the next: 3 degrees is a corner
    const double miss_px = residual_px - offset_px_;
    if (++points_ <= kSettlingPoints) {
      offset_px_ += miss_px / points_;
      return 0;
    }
    const double most_px = std::max(kMostStepPx, 0.05 * tolerance_px_);
    // After dirt the edge comes back to the profile, so the offset does too.
    const bool near = std::abs(miss_px) < 3 * tolerance_px_;
    if (near) offset_px_ += std::clamp(kGain * miss_px, -most_px, most_px);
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

// How many bins to take for the greatest total.
int best_count(const std::array<float, kBins>& gains) {
  int best = 0;
  float total = 0;
  float most = 0;
  for (int bin = 0; bin < kBins; ++bin) {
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
  constexpr float kSpoiltCost = 0.1F;  // against 1 for an edge that agrees
  const double tolerance_px = std::max(kLeastTolerancePx, kToleranceInSd * residual_px);
  std::array<float, kBins> gains{};
  const auto agrees = [&](std::size_t i) {
    return meter.edges()[i].weight > 0 && std::abs(meter.points().residual_px(i)) < tolerance_px;
  };
  // Three in a row, since the edge of anything that crosses the profile agrees with it once.
  for (std::size_t i = 1; i + 1 < meter.edges().size(); ++i) {
    const int bin = std::min(static_cast<int>(arc_of_tag(meter.edges()[i].tag) * kBins), kBins - 1);
    gains[bin] += agrees(i - 1) && agrees(i) && agrees(i + 1) ? 1 : -kSpoiltCost;
  }
  return static_cast<double>(best_count(gains)) / kBins;
}

void OutlineEndFinder::scan(const Scene& scene, const DropOutline& outline, const Stretch& stretch,
                            double anchor_arc) {
  stretch_ = {std::max(stretch.first_arc, 0.0),
              {std::min(stretch.last_arc.minus, 1.0), std::min(stretch.last_arc.plus, 1.0)}};
  anchor_arc_ = std::max(anchor_arc, stretch_.first_arc);
  meter_.scan(scene, outline, stretch_, KeepOut{});
  meter_.compare(outline);
  const OutlinePoints& points = meter_.points();
  const auto change_px = [&](std::size_t i) -> std::optional<float> {
    const std::size_t next = i + kScatterLag;
    if (next >= points.size() || points.precision(i) <= 0 || points.precision(next) <= 0)
      return std::nullopt;
    return std::abs(points.residual_px(next) - points.residual_px(i));
  };
  scatter_px_ =
      kSdPerMedianDeviation / std::sqrt(2.0) * sampled_median<64>(points.size(), change_px);
}

double OutlineEndFinder::start() const {
  return std::min(best_split(-1, -1, nullptr, 0), best_split(1, -1, nullptr, 0));
}

double OutlineEndFinder::best_split(int side, int way, const Needle* needle,
                                    double residual_px) const {
  const double span =
      (way > 0 ? std::max(stretch_.last_arc.minus, stretch_.last_arc.plus) : stretch_.first_arc) -
      anchor_arc_;
  if (way * span <= 0) return anchor_arc_;
  const double tolerance_px =
      std::max(kLeastTolerancePx, kToleranceInSd * (needle != nullptr ? residual_px : scatter_px_));
  const auto cost = [&](double miss_px) { return std::min(square(miss_px / tolerance_px), 1.0); };

  std::array<float, kBins> gains{};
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
      double gain = kChanceCost - 1;
      if (edge.weight > 0) {
        const double miss_px = meter_.points().residual_px(i);
        gain = needle != nullptr ? std::min(cost(distance_px(*needle, edge)), kChanceCost) -
                                       cost(miss_px) - kNeedleLead
                                 : kChanceCost - cost(drift.follow(miss_px));
      }
      gains[std::min(static_cast<int>(place * kBins), kBins - 1)] += static_cast<float>(gain);
    }
  }
  return anchor_arc_ + span * best_count(gains) / kBins;
}

}  // namespace tensio
