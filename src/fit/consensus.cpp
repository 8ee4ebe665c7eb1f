#include "fit/consensus.h"

#include <algorithm>
#include <cmath>

#include "common/statistics.h"
#include "vision/edge_fitter.h"

namespace tensio {
namespace {

constexpr int kWitnessesPerSide = 100;
constexpr double kReachShare = 0.15;  // of the half width
constexpr int kTrials = 24;
constexpr double kLeftOutShare = 0.4;

// The share of points that have to agree. It is over a half, or one side alone could carry a fit.
constexpr double kAgreeingShare = 0.6;
constexpr float kPrecisionPerPx = 10;

}  // namespace

DropPose consensus_pose(const Scene& scene, const DropPose& start, double last_arc) {
  const DropOutline outline(start);
  std::vector<GuidePoint> guide;
  for (int i = -kWitnessesPerSide; i < kWitnessesPerSide; ++i) {
    const GuidePoint point =
        outline.at_arc(i < 0 ? -1 : 1, last_arc * std::abs(i + 0.5) / kWitnessesPerSide);
    if (scene.image.bounds.holds(scene.lens.to_pixel(point.position), scene.style.core_px))
      guide.push_back(point);
  }
  ScanLines lines;
  std::vector<EdgePoint> edges;
  probe_scan_lines(scene, guide, kReachShare * outline.half_width_px(last_arc), lines);
  fit_edges(scene, lines, edges);
  std::erase_if(edges, [](const EdgePoint& edge) { return edge.weight <= 0; });

  OutlinePoints points;
  points.resize(edges.size());
  const auto count = static_cast<double>(edges.size());
  const auto leave_out = [&](double first, double last) {
    for (std::size_t i = 0; i < edges.size(); ++i) {
      const double place = static_cast<double>(i) / count;
      points.set(i, edges[i].x, edges[i].y, place >= first && place < last ? 0 : kPrecisionPerPx,
                 std::abs(edges[i].tag));
    }
  };
  const auto misfit_of = [&](const DropPose& pose) {
    leave_out(0, 0);
    evaluate_residuals(DropOutline(pose), 1, points);
    std::vector<float> misses_px(edges.size());
    for (std::size_t i = 0; i < edges.size(); ++i) misses_px[i] = std::abs(points.residual_px(i));
    return quantile_in_place(std::span(misses_px), kAgreeingShare);
  };
  DropPose best = start;
  float least_px = misfit_of(start);
  for (int trial = 0; trial < kTrials; ++trial) {
    const double first = -kLeftOutShare + trial * (1 + kLeftOutShare) / kTrials;
    leave_out(first, first + kLeftOutShare);
    auto fit = fit_pose(points, start, {.least_scale = 30});
    if (fit) fit = fit_pose(points, fit->pose, {.least_scale = 0.2});
    if (!fit) continue;
    if (const float misfit_px = misfit_of(fit->pose); misfit_px < least_px) {
      least_px = misfit_px;
      best = fit->pose;
    }
  }
  return best;
}

}  // namespace tensio
