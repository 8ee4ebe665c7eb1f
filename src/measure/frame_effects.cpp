#include "measure/frame_effects.h"

#include <numeric>

#include "common/numbers.h"

namespace tensio {
namespace {

// The distance by which a needle or plate may give with the pump's stroke, where that cannot be
// seen.
constexpr double kFlexPx = 0.3;

// The misfit that is taken to have passed for tension, as a share of the one that follows the
// cycle. An encoder's lag is smoother than other misfits, so more of it hides. Both are set on
// simulations.
constexpr double kHiddenMisfitShare = 0.5;
constexpr double kHiddenLagShare = 1.5;

}  // namespace

CameraEffects effects_of(const DropFit& drop, const Sensitivity& sensitivity,
                         const FrameDoubts& doubts) {
  const Calibration& calibration = drop.calibration;
  const auto shares_of = [&](Correction correction) {
    const Sensitivity::Response& per = sensitivity.per[correction];
    const double scale = doubts.scaled_by_needle ? 2 * per.needle_width : 0;
    return Vec2{per.tension - scale, per.area - scale};
  };
  const Vec2 aspect = shares_of(kAspect);
  const Vec2 radial =
      doubts.radial_sd_share * (shares_of(kRadial) + calibration.aspect_per_radial * aspect);
  const Vec2 edge = doubts.edge_sd_px * (drop.scene.style.polarity * shares_of(kEdgeOffset) +
                                         calibration.aspect_per_edge_px * aspect);

  // A blank ties the two together, and rheology needs terms that are independent.
  const double tied = calibration.edge ? calibration.edge->radial_correlation *
                                             calibration.edge->sd_px / doubts.edge_sd_px
                                       : 0;

  CameraEffects effects{};
  const auto set_pair = [&](Effect first, Vec2 shares) {
    effects[first] = shares.x;
    effects[first + 1] = shares.y;
  };
  set_pair(kPixelAspect, {calibration.lens.aspect, doubts.aspect_sd_share});
  set_pair(kTensionPerAspect, aspect);
  set_pair(kTensionByDistortion, radial + tied * edge);
  set_pair(kTensionByEdge, std::sqrt(std::max(1 - square(tied), 0.0)) * edge);
  effects[kTensionByScale] = doubts.scale_sd_share;
  const auto along_aspect = [&](const Sensitivity::Pattern& pattern) {
    return std::inner_product(pattern.begin(), pattern.end(), sensitivity.patterns[kAspect].begin(),
                              0.0);
  };
  effects[kApparentAspect] =
      calibration.lens.aspect -
      along_aspect(sensitivity.residuals) / (along_aspect(sensitivity.patterns[kAspect]) + 1e-12);
  if (drop.motion != nullptr) {
    set_pair(kReadoutS, {calibration.readout_s, calibration.readout_sd_s.value_or(0)});
    set_pair(kTensionPerReadoutS, shares_of(kReadout));
  }

  const ProfilePoint end = drop.outline.profile().at(drop.free_arc.mean_last_arc());
  effects[kAreaByHolder] = (1 - drop.holder.followed_share()) * kFlexPx * 2 * kPi * end.x /
                           (end.area * drop.outline.pose().size_px);
  const double misfit = drop.misfit.rms_px * sensitivity.per_pattern_px;
  if (drop.scene.image.inter_frame) {
    effects[kTensionPerStrainByCompression] = kHiddenLagShare * misfit;
  } else {
    // A false aspect hides more than that, and how much is known.
    effects[kTensionPerStrainByMisfit] =
        std::max(kHiddenMisfitShare * misfit, drop.misfit.aspect * std::abs(aspect.x));
  }
  return effects;
}

}  // namespace tensio
