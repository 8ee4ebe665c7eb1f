#include "methods/median/median_estimator.h"

#include <cmath>

#include "common/numbers.h"
#include "common/statistics.h"
#include "measure/appraisal.h"
#include "measure/drop_tracker.h"
#include "methods/median/median_fit.h"

namespace tensio {
namespace {

// Measured on simulated drops: medians scatter this much more than least squares.
constexpr double kScatterRatio = 1.5;

class MedianEstimator : public Estimator {
 public:
  // This method's own tracker looks further past dirt.
  [[nodiscard]] bool needs_edges() const override { return false; }

  Measurement measure(const TrackedFrame& frame) override {
    drop_.reset();
    if (!tracker_) {
      MeasureSettings settings = frame.settings;
      settings.looks_past_dirt = true;
      tracker_.emplace(settings);
    }
    Measurement followed = tracker_->measure(frame.image, frame.time_s);
    if (followed.failure != Failure::kNone) return followed;
    const DropFit tracked = *tracker_->last_fit();
    std::vector<Vec2> points;
    for (const EdgePoint& edge : tracked.meter.edges()) {
      if (edge.weight > 0) points.push_back(edge.position());
    }
    const std::optional<DropPose> pose = fit_by_medians(points, tracked.outline.pose());
    if (!pose) return {.failure = Failure::kEdgeUnclear};
    outline_ = DropOutline(*pose);
    meter_ = tracked.meter;
    meter_.compare(outline_);
    fit_ = tracked.fit;
    fit_.pose = *pose;
    for (auto& row : fit_.covariance) {
      for (double& entry : row) entry *= square(kScatterRatio);
    }
    drop_.emplace(
        DropFit{tracked.scene, tracked.calibration, outline_, fit_, meter_, tracked.holder,
                tracked.holder.free_arc_of(outline_, tracked.free_arc.first_arc), tracked.hanging,
                tracked.motion, tracked.clipping_px, tracked.misfit, tracked.edge_model});
    count_inliers();
    Measurement result = appraise(*drop_, frame.settings);
    for (const Warning warning : {Warning::kHolderMoved, Warning::kScaleChanged})
      result.warnings.add(warning, followed.warnings.has(warning));
    return result;
  }

  [[nodiscard]] std::optional<DropFit> last_fit() const override { return drop_; }

  [[nodiscard]] const DropTracker* tracker() const override {
    return tracker_ ? &*tracker_ : nullptr;
  }

 private:
  void count_inliers() {
    const OutlinePoints& points = meter_.points();
    std::vector<float> misses;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (points.precision(i) > 0)
        misses.push_back(std::abs(points.residual_px(i)) * points.precision(i));
    }
    fit_.cutoff = std::max(fit_.cutoff,
                           kBiweightCutoffInSd * kSdPerMedianDeviation * median(std::move(misses)));
    double squares_px2 = 0;
    fit_.inliers = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (!drop_->is_inlier(i)) continue;
      squares_px2 += square(points.residual_px(i));
      ++fit_.inliers;
    }
    fit_.residual_px = std::sqrt(squares_px2 / fit_.inliers);
  }

  std::optional<DropTracker> tracker_;
  DropOutline outline_{DropPose{}};
  OutlineMeter meter_;
  PoseFit fit_;
  std::optional<DropFit> drop_;
};

}  // namespace

std::unique_ptr<Estimator> median_estimator() { return std::make_unique<MedianEstimator>(); }

}  // namespace tensio
