#include "fit/outline_end.h"

#include <algorithm>
#include <array>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr int kBins = 512;

// An edge costs its squared distance in tolerances, up to 1. What explains nothing costs this.
constexpr double kChanceCost = 0.6;

}  // namespace

double outline_tolerance_px(double residual_px) { return std::max(0.3, 4 * residual_px); }

void OutlineEndFinder::scan(const Scene& scene, const DropOutline& outline, const Stretch& stretch,
                            double tolerance_px) {
  stretch_ = {std::max(stretch.first_arc, 0.0),
              {std::min(stretch.last_arc.minus, 1.0), std::min(stretch.last_arc.plus, 1.0)}};
  tolerance_px_ = tolerance_px;
  meter_.scan(scene, outline, stretch_, KeepOut{});
  meter_.compare(outline);
}

double OutlineEndFinder::end_of(int side) const { return best_split(side, nullptr, true); }
double OutlineEndFinder::joint_end(const Needle* needle) const {
  return best_split(0, needle, true);
}
double OutlineEndFinder::start() const {
  return std::max(best_split(-1, nullptr, false), best_split(1, nullptr, false));
}

double OutlineEndFinder::best_split(int side, const Needle* needle, bool from_apex) const {
  const double span =
      std::max(stretch_.last_arc.minus, stretch_.last_arc.plus) - stretch_.first_arc;
  if (span <= 0) return stretch_.first_arc;
  std::array<float, kBins> gains{};
  for (std::size_t i = 0; i < meter_.edges().size(); ++i) {
    const EdgePoint& edge = meter_.edges()[i];
    if (side != 0 && side_of_tag(edge.tag) != side) continue;
    double gain = kChanceCost - 1;
    if (edge.weight > 0) {
      double other_cost = kChanceCost;
      if (needle != nullptr) {
        const double miss_px = std::abs(cross(needle->direction, edge.position() - needle->base)) -
                               0.5 * needle->width_px;
        other_cost = std::min(other_cost, square(miss_px / tolerance_px_));
      }
      gain = other_cost - std::min(square(meter_.points().residual_px(i) / tolerance_px_), 1.0);
    }
    const int bin = std::clamp(
        static_cast<int>((arc_of_tag(edge.tag) - stretch_.first_arc) / span * kBins), 0, kBins - 1);
    gains[from_apex ? bin : kBins - 1 - bin] += static_cast<float>(gain);
  }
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
  return stretch_.first_arc + span * (from_apex ? best : kBins - best) / kBins;
}

}  // namespace tensio
