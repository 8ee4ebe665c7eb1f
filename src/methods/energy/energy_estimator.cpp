// Stalder et al. 2010, carried on to the exact profile. The paper starts from a user's clicks. Here
// the drop and its holder are sighted in a reduced copy of the picture, where noise and blur are
// small, and a frame that follows another starts from that.
#include "methods/energy/energy_estimator.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "measure/appraisal.h"
#include "measure/drop_tracker.h"
#include "methods/energy/energy_holder.h"
#include "vision/reduction.h"

namespace tensio {
namespace {

// The noise that is allowed, as a share of the contrast: for a sighting, and at each point of the
// contour.
constexpr double kSightingNoiseShare = 0.05;
constexpr double kContourNoiseShare = 0.04;
constexpr double kSmoothingPerBlur = 0.7;
constexpr double kMostSightedBlurPx = 3.5;
constexpr int kSmallestSightingPx = 48;
constexpr int kMostPlacings = 3;  // of the holder

// A contour that is left scattered by more than this share of the edge's width is not on an edge.
constexpr double kMostScatterShare = 0.3;
constexpr double kLeastHeldShareAtTheEnd = 0.5;

EnergyGuess enlarged(const DropFit& drop, const ReducedPicture& reduced) {
  const double factor = reduced.factor();
  EnergyGuess guess{drop.outline.pose(), drop.holder, drop.free_arc.first_arc, drop.hanging};
  guess.blur_px =
      factor *
      std::sqrt(std::max(square(drop.scene.style.blur_px) - (1 - 1 / square(factor)) / 12, 0.01));
  guess.pose.apex_px = reduced.to_full(guess.pose.apex_px);
  guess.pose.size_px *= factor;
  Holder& holder = guess.holder;
  holder.point = reduced.to_full(holder.point);
  holder.sd_px *= factor;
  holder.half_width_px *= factor;
  if (holder.needle) {
    holder.needle->base = reduced.to_full(holder.needle->base);
    holder.needle->length_px *= factor;
    holder.needle->width_px *= factor;
    holder.needle->width_variance_px2 *= square(factor);
  }
  return guess;
}

// The drop, a length of plate to either side, its reflection and the needle.
Region part_around(const EnergyGuess& guess, const Lens& lens, double width_px) {
  const DropOutline outline(guess.pose);
  const double last_arc = guess.holder.free_arc_of(outline, 0).mean_last_arc();
  const double half_px = (guess.hanging ? 1.1 : 1.6) * outline.half_width_px(last_arc);
  const double depth_px = (guess.holder.kind == HolderKind::kRim ? 2.1 : 1.1) * guess.pose.size_px *
                          outline.profile().at(last_arc).z;
  std::vector<Vec2> corners;
  for (const int side : kSides) {
    for (const double depth : {0.0, depth_px})
      corners.push_back(outline.from_local({side * half_px, depth}));
    if (const std::optional<Needle>& needle = guess.holder.needle)
      corners.push_back(needle->base + needle->length_px * needle->direction +
                        side * needle->width_px * perpendicular(needle->direction));
  }
  for (Vec2& corner : corners) corner = lens.to_pixel(corner);
  const auto [left, right] = std::ranges::minmax(corners, {}, &Vec2::x);
  const auto [top, bottom] = std::ranges::minmax(corners, {}, &Vec2::y);
  const auto whole = [](double place) {
    return static_cast<int>(std::clamp<double>(place, 0, kMostPixelsPerSide));
  };
  const double margin_px = 14 * width_px;
  return {whole(left.x - margin_px), whole(top.y - margin_px), whole(right.x + margin_px),
          whole(bottom.y + margin_px)};
}

class EnergyEstimator : public Estimator {
 public:
  [[nodiscard]] bool needs_edges() const override { return false; }

  Measurement measure(const TrackedFrame& frame) override {
    const Region before = scene_.image.bounds;
    Failure failure = set_scene(frame.image, frame.settings, scene_, calibration_);
    // A blank measures the offset of fitted edge points, and this method has none.
    calibration_.edge.reset();
    scene_.lens.edge_offset_px = calibration_.lens.edge_offset_px = 0;
    if (scene_.image.bounds != before) {
      guess_.reset();
      memory_.forget();
    }
    if (failure == Failure::kNone) failure = follow_or_find(frame.settings);
    if (failure != Failure::kNone) {
      guess_.reset();
      return {.failure = failure};
    }
    Measurement result = appraise(*last_fit(), frame.settings);
    result.edge_points.reset();
    result.warnings.add(Warning::kHolderMoved, change_.moved);
    result.warnings.add(Warning::kScaleChanged, change_.rescaled && frame.settings.needle_mm);
    return result;
  }

  [[nodiscard]] std::optional<DropFit> last_fit() const override {
    if (!guess_) return std::nullopt;
    return DropFit{scene_,
                   calibration_,
                   outline_,
                   fit_,
                   meter_,
                   memory_.holder(),
                   memory_.holder().free_arc_of(outline_, guess_->first_arc),
                   guess_->hanging};
  }

 private:
  Failure follow_or_find(const MeasureSettings& settings) {
    const Graininess grain = graininess_of(scene_.image);
    if (grain.contrast == 0) return Failure::kBlank;
    // Noise falls with the side of a square, and with 2 sqrt(pi) times a Gaussian's width.
    const double noise_share = grain.noise / grain.contrast;
    const double quiet_px = noise_share / (kContourNoiseShare * 2 * std::sqrt(kPi));
    if (guess_ && settle(*guess_, quiet_px, 2 * fit_.residual_px + 0.05)) return Failure::kNone;

    const int side_px = std::min(scene_.image.bounds.width(), scene_.image.bounds.height());
    const int first = static_cast<int>(
        std::bit_ceil(static_cast<unsigned>(std::ceil(noise_share / kSightingNoiseShare))));
    Failure failure = Failure::kNoDrop;
    std::optional<EnergyGuess> doubtful;
    for (const int factor : {first, 2 * first, 4 * first, 8 * first, first / 2}) {
      if (factor < 1 || (factor > 1 && side_px / factor < kSmallestSightingPx)) continue;
      const std::optional<EnergyGuess> guess = sight(settings, factor, failure);
      if (!guess) continue;
      failure = Failure::kContourLoose;
      if (guess->blur_px > kMostSightedBlurPx * factor || guess->holder.sd_px > factor ||
          !guess->holder.is_seen()) {
        if (!doubtful) doubtful = guess;
      } else if (settle(*guess, quiet_px, INFINITY)) {
        return Failure::kNone;
      }
    }
    if (doubtful && settle(*doubtful, quiet_px, INFINITY)) return Failure::kNone;
    return failure == Failure::kEdgeUnclear ? Failure::kNoDrop : failure;
  }

  std::optional<EnergyGuess> sight(MeasureSettings settings, int factor, Failure& failure) const {
    const ReducedPicture reduced(scene_.image, factor);
    settings.region.reset();
    settings.calibration = uncalibrated(reduced.view());
    settings.calibration->lens = reduced.reduced(scene_.lens);
    if (settings.baseline_px) {
      for (Vec2& point : *settings.baseline_px) point = reduced.from_full(point);
    }
    DropTracker tracker(settings);
    const Failure found = tracker.measure(reduced.view()).failure;
    if (found == Failure::kNone) return enlarged(*tracker.last_fit(), reduced);
    if (failure == Failure::kNoDrop && found != Failure::kBlank) failure = found;
    return std::nullopt;
  }

  // The contour is settled from coarse to fine: a wide edge draws the contour from further away,
  // and a narrow one holds it more exactly.
  bool settle(EnergyGuess guess, double quiet_px, double most_residual_px) {
    const double fine_px = std::max(quiet_px, kSmoothingPerBlur * guess.blur_px);
    const double coarse_px = std::max(1.5 * fine_px, 0.006 * guess.pose.size_px);
    const auto energy_at = [&](double smoothing_px) {
      return ImageEnergy(scene_.image, scene_.lens,
                         part_around(guess, scene_.lens, std::hypot(guess.blur_px, smoothing_px)),
                         smoothing_px);
    };
    const ImageEnergy coarse = energy_at(coarse_px);
    if (std::isinf(most_residual_px)) guess.pose = fit_low_bond(coarse, guess);
    if (const auto rough = fit_exact(coarse, guess, Strays::kKept)) guess.pose = rough->fit.pose;

    const ImageEnergy fine = energy_at(fine_px);
    std::optional<EnergyFit> found;
    for (int round = 0, placings = 1; round <= placings; ++round) {
      found = fit_exact(fine, guess, Strays::kShed);
      if (!found) return false;
      guess.pose = found->fit.pose;
      guess.blur_px = found->blur_px;
      if (round == placings) break;
      const Holder before = std::exchange(guess.holder, refine_holder(fine, guess, *found));
      // A fit that ran past the holder has misplaced it in turn.
      if (placings < kMostPlacings &&
          std::abs(dot(guess.holder.point - before.point, before.inward)) > guess.width_px(fine))
        ++placings;
    }
    if (!found->fit.converged ||
        found->fit.inliers <
            kLeastHeldShareAtTheEnd * static_cast<double>(found->segments.size()) ||
        found->fit.residual_px >
            std::min(most_residual_px, kMostScatterShare * guess.width_px(fine))) {
      return false;
    }
    keep(guess, std::move(*found));
    return true;
  }

  void keep(const EnergyGuess& guess, EnergyFit found) {
    guess_ = guess;
    fit_ = found.fit;
    outline_ = DropOutline(fit_.pose);
    scene_.style.blur_px = static_cast<float>(found.blur_px);
    for (EdgePoint& segment : found.segments)
      segment.bright_level = static_cast<float>(found.bright_level * scene_.image.white_level);
    meter_.take(std::move(found.segments));
    meter_.compare(outline_);
    change_ =
        memory_.add(guess.holder,
                    outline_.half_width_px(guess.holder.free_arc_of(outline_, 0).mean_last_arc()));
  }

  Scene scene_;
  Calibration calibration_;
  std::optional<EnergyGuess> guess_;
  PoseFit fit_;
  DropOutline outline_{DropPose{}};
  OutlineMeter meter_;
  HolderMemory memory_;
  HolderMemory::Change change_;
};

}  // namespace

std::unique_ptr<Estimator> energy_estimator() { return std::make_unique<EnergyEstimator>(); }

}  // namespace tensio
