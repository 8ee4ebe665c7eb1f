#include "measure/camera_learner.h"

#include "common/linear_systems.h"
#include "common/numbers.h"

namespace tensio {
namespace {

constexpr int kFaults = kReadout + 1;
constexpr int kResidualColumn = kCorrections;
using Patterns = Eigen::Matrix<double, Sensitivity::kBins, kCorrections + 1>;
using Products = Eigen::Matrix<double, kCorrections + 1, kCorrections + 1>;
enum Part { kSteady, kWithStrain, kWithRate };

// The size of a pattern that may hide in the explained one, as a share of the unexplained pattern.
constexpr double kHiddenShare = 0.5;

// The least steady misfit, since no edge is fitted more evenly than this all round a drop.
constexpr double kLeastSteadyPatternPx = 0.002;

// A skin was free of stress at some size that is not known, perhaps this far from the mean one.
constexpr double kSkinStrain = 0.05;

// A frame's random errors are those of about this many independent bins.
constexpr double kIndependentBins = 6;

// Scatter beyond this many times the edges' own is the drop moving as a whole, in one pattern.
constexpr double kMostEdgeScatter = 2;

constexpr double kAdoptInSd = 3;
constexpr double kKeepInSd = 2;
constexpr double kUpdateInSd = 0.5;

// The range of aspect or skew that is corrected. Less is not worth a step in the tension, and no
// lens or sensor has more.
constexpr double kLeastLensFault = 1e-4;
constexpr double kMostLensFault = 0.03;

// Priors for what a film has not shown yet: the aspect error of a poor camera, and the readout of
// an ordinary one.
constexpr double kPoorCameraSd = 0.005;
constexpr double kUsualReadoutS = 0.015;

bool has_measured_lens(const Calibration& calibration) {
  return !calibration.made_from.empty() && !calibration.lens.is_ideal();
}

// The error of leaving a fault as it is. Where the film hardly tells, that is the prior's.
double error_of(const CameraEstimate::Fault& fault, double poor_sd, double prior_sd) {
  if (fault.applied != 0) return std::hypot(fault.found - fault.applied, fault.sd);
  return std::hypot(fault.found / (1 + square(fault.sd / poor_sd)), std::min(fault.sd, prior_sd));
}

}  // namespace

double trust_in(const CameraEstimate::Fault& fault) {
  return 1 / (1 + square(fault.sd / kPoorCameraSd));
}

void CameraLearner::add(const DropFit& drop, const Sensitivity& sensitivity) {
  Patterns patterns;
  for (int k = 0; k < kColumns; ++k) {
    const Sensitivity::Pattern& pattern =
        k < kCorrections ? sensitivity.patterns[k] : sensitivity.residuals;
    std::ranges::copy(pattern, patterns.col(k).data());
  }
  // All frames are taken back to the given calibration, so that they can be added up.
  double log_area = std::log(square(drop.outline.pose().size_px) *
                             drop.outline.profile().at(drop.free_arc.mean_last_arc()).area);
  for (int k = 0; k < kFaults; ++k) {
    patterns.col(kResidualColumn) -= estimate_.faults[k].applied * patterns.col(k);
    log_area -= estimate_.faults[k].applied * sensitivity.per[k].area;
  }
  if (!std::isfinite(patterns.sum() + log_area)) return;

  patterns.col(kEdgeOffset) *=
      drop.scene.style.polarity;  // a calibration's is toward the bright side
  if (estimate_.frames++ == 0) first_log_area_ = log_area;
  edge_noise_sum_px2_ += square(drop.fit.residual_px) * Sensitivity::kBins / drop.fit.inliers;
  const Eigen::Vector3d parts(1, log_area - first_log_area_, drop.motion->apex_px_per_s());
  Eigen::Map<Products>(products_.data()) += patterns.transpose().lazyProduct(patterns);
  Eigen::Map<Eigen::Matrix3d>(moments_.data()) += parts * parts.transpose();
  for (int part = 0; part < kParts; ++part)
    Eigen::Map<Patterns>(part_sums_[part].data()) += parts[part] * patterns;
  if (drop.motion->is_known()) {
    intervals_ += 1;
    interval_sum_s_ += drop.motion->interval_s();
  }
  constexpr std::uint64_t kFramesBetweenSolving = 16;
  if (estimate_.frames <= kFramesBetweenSolving || estimate_.frames % kFramesBetweenSolving == 0)
    solve();
}

void CameraLearner::solve() {
  if (estimate_.frames == 0) return;
  const auto frames = static_cast<double>(estimate_.frames);
  const Products products = Eigen::Map<const Products>(products_.data()) / frames;
  Eigen::Matrix3d normal = products.topLeftCorner<kFaults, kFaults>();
  normal.diagonal().array() += 1e-9;  // a drop at rest says nothing of the readout
  const Eigen::Matrix3d inverse = solve_positive(normal, identity_like(normal));
  const auto fitted_to = [&](int column) -> Eigen::Vector3d {
    return -inverse * products.block<kFaults, 1>(0, column);
  };
  Eigen::Matrix<double, kColumns, 1> solution =
      Eigen::Matrix<double, kColumns, 1>::Unit(kResidualColumn);
  solution.head<kFaults>() = fitted_to(kResidualColumn);

  // Gram and Schmidt make the three parts independent, each with an rms of 1 over the frames.
  const Eigen::Matrix3d moments = Eigen::Map<const Eigen::Matrix3d>(moments_.data()) / frames;
  Eigen::Matrix3d bases = Eigen::Matrix3d::Zero();
  std::array<Patterns, kParts> parts;
  Eigen::Vector3d left_px2 = Eigen::Vector3d::Zero();
  int used = 0;
  for (int part = 0; part < kParts; ++part) {
    Eigen::Vector3d basis =
        Eigen::Vector3d::Unit(part) - bases * (bases.transpose() * moments.col(part));
    const double sd = std::sqrt(std::max(basis.dot(moments * basis), 0.0));
    if (part == kWithStrain) estimate_.strain_sd = sd;
    parts[part].setZero();
    if (part != kSteady && (sd < 1e-9 || frames < part + 2)) continue;
    bases.col(part) = basis / sd;
    for (int k = 0; k <= part; ++k)
      parts[part] += bases(k, part) / frames * Eigen::Map<const Patterns>(part_sums_[k].data());
    left_px2[part] = (parts[part] * solution).squaredNorm();
    ++used;
  }
  const double noise_px2 = std::max(solution.dot(products * solution) - left_px2.sum(), 0.0) /
                           std::max(frames - used, 1.0);
  left_px2 = (left_px2.array() - noise_px2).max(0);
  left_px2[kSteady] += square(kLeastSteadyPatternPx);
  const double strain_sd = std::max(estimate_.strain_sd, kLeastStrainSd);

  // A skin's pattern grows with the strain, and it has some at the mean size and some with the
  // rate.
  // One that the noise could still hide counts too.
  const double skin_px2 = left_px2[kWithStrain] + noise_px2 / kIndependentBins;
  const Eigen::Vector3d doubt_px2 =
      square(kHiddenShare) * left_px2 +
      skin_px2 * Eigen::Vector3d(square(kSkinStrain / strain_sd), 0, square(kHiddenShare));
  const double wobble_px2 = std::max(
      noise_px2 - kMostEdgeScatter * edge_noise_sum_px2_ / frames / std::max(frames - used, 1.0),
      0.0);
  for (int k = 0; k < kFaults; ++k) {
    double variance = ((noise_px2 - wobble_px2) / kIndependentBins + wobble_px2) * inverse(k, k);
    for (int part = 0; part < kParts; ++part)
      variance +=
          doubt_px2[part] * (parts[part].leftCols<kFaults>() * inverse.col(k)).squaredNorm();
    const bool is_seen = products(k, k) > 1e-6;
    estimate_.faults[k].found = is_seen ? solution[k] : 0;
    estimate_.faults[k].sd = is_seen ? std::sqrt(variance) : INFINITY;
  }
  estimate_.aspect_per_radial = fitted_to(kRadial)[kAspect];
  estimate_.aspect_per_edge_px = fitted_to(kEdgeOffset)[kAspect];
  const auto of_an_aspect = parts[kSteady].col(kAspect);
  double aspect_px2 = 0;
  for (const Part part : {kWithStrain, kWithRate})
    aspect_px2 += std::max(square(of_an_aspect.normalized().dot(parts[part] * solution)) -
                               noise_px2 / kIndependentBins,
                           0.0);
  estimate_.misfit = {std::sqrt(left_px2[kWithStrain] + left_px2[kWithRate]) / strain_sd,
                      std::sqrt(aspect_px2 / normal(kAspect, kAspect)) / strain_sd};
  if (intervals_ > 0) estimate_.interval_s = interval_sum_s_ / intervals_;
}

bool CameraLearner::adopt(const Calibration& given) {
  // In a film, fewer frames than two for each part let a readout pass for a skin's pattern.
  if (estimate_.frames < (intervals_ > 0 ? 2U * kParts : kFewestFrames)) return false;
  bool changed = false;
  for (int k = 0; k < kFaults; ++k) {
    CameraEstimate::Fault& fault = estimate_.faults[k];
    const double size = std::abs(fault.found);
    // A sensor has read one frame before it starts on the next.
    const bool can_be = k == kReadout ? !given.readout_sd_s && size < 1.2 * estimate_.interval_s
                                      : !has_measured_lens(given) && size > kLeastLensFault &&
                                            size < kMostLensFault;
    const bool is_clear =
        fault.applied != 0 ? size > kKeepInSd * fault.sd
                           : size > kAdoptInSd * fault.sd && estimate_.strain_sd > kLeastStrainSd;
    const double wanted = can_be && is_clear ? fault.found : 0;
    if (wanted == fault.applied ||
        (wanted != 0 && std::abs(wanted - fault.applied) < kUpdateInSd * fault.sd))
      continue;
    fault.applied = wanted;
    changed = true;
  }
  return changed;
}

void CameraLearner::correct(Calibration& calibration) const {
  const auto& [aspect, skew, readout] = estimate_.faults;
  // A value that a target has measured stands, unless the film clearly gainsays it.
  const auto doubted = [](double sd, const CameraEstimate::Fault& fault) {
    return std::abs(fault.found) > kAdoptInSd * fault.sd ? std::hypot(sd, fault.found) : sd;
  };
  if (calibration.readout_sd_s) {
    calibration.readout_sd_s = doubted(*calibration.readout_sd_s, readout);
  } else if (estimate_.interval_s > 0) {
    calibration.readout_sd_s =
        error_of(readout, estimate_.interval_s, std::min(kUsualReadoutS, estimate_.interval_s / 2));
    calibration.readout_s += readout.applied;
  }
  if (has_measured_lens(calibration)) {
    calibration.aspect_sd_share = doubted(calibration.aspect_sd_share, aspect);
    return;
  }
  calibration.lens.aspect += aspect.applied;
  calibration.lens.skew += skew.applied;
  if (estimate_.strain_sd > kLeastStrainSd || aspect.applied != 0)
    calibration.aspect_sd_share = error_of(aspect, kPoorCameraSd, calibration.aspect_sd_share);
  const double trust = trust_in(aspect);
  calibration.aspect_per_radial = trust * estimate_.aspect_per_radial;
  calibration.aspect_per_edge_px = trust * estimate_.aspect_per_edge_px;
}

}  // namespace tensio
