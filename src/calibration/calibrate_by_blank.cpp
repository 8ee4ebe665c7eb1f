#include "calibration/calibrate_by_blank.h"

#include <utility>

#include <fmt/format.h>

#include "calibration/calibration_parts.h"
#include "common/linear_systems.h"
#include "rheology/bursts/budget.h"

namespace tensio {
namespace {

// The changes that a pass calls for. The first is the aspect's beyond what the next two bring with
// them. The last two are inertia and drag at the highest frequency, in mN/m.
enum BlankUnknown {
  kOwnAspect,
  kRadialShare,
  kOffsetPx,
  kReadoutTime,
  kInertiaTerm,
  kDragTerm,
  kBlankUnknowns
};
using BlankVector = Eigen::Matrix<double, kBlankUnknowns, 1>;
using BlankMatrix = Eigen::Matrix<double, kBlankUnknowns, kBlankUnknowns>;

constexpr int kMostPasses = 6;
constexpr double kSettledInSd = 0.3;

// Priors, for cameras poor enough to need a blank.
constexpr double kPoorAspectSd = 0.01;
constexpr double kPoorRadialSd = 0.02;
constexpr double kPoorEdgeBlurShare = 0.35;
constexpr double kMostPriorInSd = 3.5;

// No liquid is cleaner than this, and no table knows its tension better.
constexpr double kCleanMnPerM = 0.04;
constexpr double kKnownTensionShare = 5e-4;
constexpr double kMostDriftShare = 0.01;
constexpr double kMostLeftMnPerM = 1;

// With frequencies this far apart, inertia and drag are measured and need no estimate.
constexpr double kLeastSweepRatio = 1.5;
constexpr double kSameFrequencyRatio = 1.04;
constexpr double kFreeFlowMnPerM = 30;

struct BlankEquations {
  BlankMatrix normal = BlankMatrix::Zero();
  BlankVector right = BlankVector::Zero();

  // row . unknowns = wanted +- sd
  void add(const BlankVector& row, double wanted, double sd) {
    normal += row * row.transpose() / square(sd);
    right += row * wanted / square(sd);
  }
};

double radial_of(const Calibration& calibration) {
  return calibration.lens.radial_per_px2 * calibration.corner_px2();
}

double offset_prior_px(const BlankPass& pass) {
  return std::hypot(kPoorEdgeBlurShare * pass.blur_px, pass.clipping_px);
}

bool is_sweep(const BlankPass& pass) {
  return pass.bursts.back().frequency_hz > kLeastSweepRatio * pass.bursts.front().frequency_hz;
}

// The derivatives of the aspect by the blank's unknowns.
BlankVector aspect_row(const BlankPass& pass) {
  const double trust = trust_in(pass.camera.faults[kAspect]);
  return {1, trust * pass.camera.aspect_per_radial, trust * pass.camera.aspect_per_edge_px, 0, 0,
          0};
}

void add_priors(const Blank& blank, const Calibration& now, const BlankPass& pass,
                BlankEquations& equations) {
  const Modulus& fastest = pass.bursts.back();
  equations.add(aspect_row(pass), blank.start.lens.aspect - now.lens.aspect, kPoorAspectSd);
  const bool is_measured = blank.start.radial_sd_share < kUncalibratedRadialSd;
  equations.add(BlankVector::Unit(kRadialShare), radial_of(blank.start) - radial_of(now),
                is_measured ? blank.start.radial_sd_share + 1e-4 : kPoorRadialSd);
  equations.add(BlankVector::Unit(kOffsetPx), -now.lens.edge_offset_px, offset_prior_px(pass));
  equations.add(BlankVector::Unit(kReadoutTime), -now.readout_s, pass.camera.interval_s / 2);
  for (const auto& [unknown, source] :
       {std::pair{kInertiaTerm, ErrorSource::kInertia}, {kDragTerm, ErrorSource::kDrag}})
    equations.add(BlankVector::Unit(unknown), 0,
                  is_sweep(pass) ? kFreeFlowMnPerM : term_of(fastest, source) + kCleanMnPerM);
}

BlankEquations equations_of(const Blank& blank, const Calibration& now, const BlankPass& pass) {
  BlankEquations equations;
  add_priors(blank, now, pass, equations);
  const auto& [aspect, skew, readout] = pass.camera.faults;
  equations.add(BlankVector::Unit(kOwnAspect), aspect.found, aspect.sd);
  equations.add(BlankVector::Unit(kReadoutTime), readout.found, readout.sd);

  for (const Modulus& burst : pass.bursts) {
    const ModulusEffects& per = burst.effects;
    const double speed = burst.frequency_hz / pass.bursts.back().frequency_hz;
    const Eigen::Matrix<std::complex<double>, kBlankUnknowns, 1> row{
        per.per_aspect,
        per.by_distortion / now.radial_sd_share,
        per.by_edge / pass.edge_sd_px,
        per.per_readout_s,
        -square(speed),
        std::complex<double>(0, -speed)};
    equations.add(row.real(), -burst.storage_mn_per_m,
                  std::hypot(burst.storage_sd_mn_per_m, kCleanMnPerM));
    equations.add(row.imag(), -burst.loss_mn_per_m,
                  std::hypot(burst.loss_sd_mn_per_m, kCleanMnPerM));
  }
  if (blank.tension_mn_per_m && !blank.finds_scale) {
    const CameraEffects& per = pass.effects;
    equations.add({per[kTensionPerAspect], per[kTensionByDistortion] / now.radial_sd_share,
                   per[kTensionByEdge] / pass.edge_sd_px, 0, 0, 0},
                  std::log(*blank.tension_mn_per_m / pass.tension_mn_per_m), kKnownTensionShare);
  }
  return equations;
}

void check_is_plausible(const Blank& blank, const Calibration& now, const BlankPass& first) {
  if (std::abs(radial_of(now) - radial_of(blank.start)) < kMostPriorInSd * kPoorRadialSd &&
      std::abs(now.lens.edge_offset_px) < kMostPriorInSd * offset_prior_px(first) &&
      std::abs(now.lens.aspect - blank.start.lens.aspect) < kMostPriorInSd * kPoorAspectSd &&
      std::abs(now.readout_s) < 1.5 * first.camera.interval_s) {
    return;
  }
  throw CalibrationFailure(
      fmt::format("no camera would give a clean liquid this modulus of {:.3g} mN/m and tension of "
                  "{:.4g} mN/m; check that the "
                  "liquid is pure, and the needle, densities and tension that were given",
                  first.bursts.front().modulus_mn_per_m, first.tension_mn_per_m));
}

BlankPass checked_pass(const Blank& blank, const Calibration& calibration) {
  BlankPass pass = blank.pass(calibration);
  if (pass.bursts.empty())
    throw CalibrationFailure(
        "the area does not oscillate; a blank needs three cycles or more, of about 5 %");
  std::ranges::stable_sort(pass.bursts, {}, &Modulus::frequency_hz);
  return pass;
}

void check_is_clean(const BlankPass& pass) {
  if (std::abs(pass.tension_drift_mn_per_m) > kMostDriftShare * pass.tension_mn_per_m) {
    throw CalibrationFailure(
        fmt::format("tension drifts by {:+.2g} mN/m, so something is adsorbing; clean the needle "
                    "and use a fresh liquid",
                    pass.tension_drift_mn_per_m));
  }
  if (const Modulus& burst = pass.bursts.front();
      !is_sweep(pass) && burst.modulus_mn_per_m > kMostLeftMnPerM) {
    throw CalibrationFailure(
        fmt::format("a modulus of {:.2g} mN/m is left that no camera explains; use a purer liquid "
                    "or, if that is flow, add a burst at half the frequency",
                    burst.modulus_mn_per_m));
  }
}

FlowTable flow_of(const BlankPass& pass) {
  FlowTable table{.tension_mn_per_m = pass.tension_mn_per_m};
  double repeats = 0;
  for (const Modulus& burst : pass.bursts) {
    const FlowTable::Point point{burst.frequency_hz,
                                 {burst.storage_mn_per_m, burst.loss_mn_per_m},
                                 std::max(burst.storage_sd_mn_per_m, burst.loss_sd_mn_per_m)};
    if (table.points.empty() ||
        point.frequency_hz > kSameFrequencyRatio * table.points.back().frequency_hz) {
      table.points.push_back(point);
      repeats = 1;
    } else {
      table.points.back().modulus_mn_per_m +=
          (point.modulus_mn_per_m - table.points.back().modulus_mn_per_m) / ++repeats;
    }
  }
  return table;
}

void store_uncertainties(const BlankEquations& equations, const BlankPass& pass,
                         Calibration& calibration) {
  const BlankMatrix covariance = solve_positive(equations.normal, identity_like(equations.normal));
  // An error of the aspect has been made up for by the other two, so those are given with it held.
  // Only the part of it that the blank's own errors allow is then left to count.
  const BlankMatrix held = covariance - covariance.col(kOwnAspect) * covariance.row(kOwnAspect) /
                                            covariance(kOwnAspect, kOwnAspect);
  calibration.aspect_sd_share =
      std::max(1 / std::sqrt(equations.normal(kOwnAspect, kOwnAspect)), kLeastAspectSd);
  calibration.aspect_per_radial = aspect_row(pass)[kRadialShare];
  calibration.aspect_per_edge_px = aspect_row(pass)[kOffsetPx];
  calibration.radial_sd_share = std::sqrt(held(kRadialShare, kRadialShare));
  const double edge_sd_px = std::sqrt(held(kOffsetPx, kOffsetPx));
  calibration.edge = {edge_sd_px,
                      held(kRadialShare, kOffsetPx) / (edge_sd_px * calibration.radial_sd_share),
                      pass.blur_px, pass.clipping_px};
  calibration.readout_sd_s = std::sqrt(covariance(kReadoutTime, kReadoutTime));
  // A shutter that is plainly a global one stays so. One that this film cannot tell is left for a
  // faster film to show.
  constexpr double kPlainShareOfAFrame = 0.05;
  if (std::abs(calibration.readout_s) < 2 * *calibration.readout_sd_s) {
    calibration.readout_sd_s =
        std::hypot(std::exchange(calibration.readout_s, 0), *calibration.readout_sd_s);
    if (*calibration.readout_sd_s > kPlainShareOfAFrame * pass.camera.interval_s)
      calibration.readout_sd_s.reset();
  }
}

}  // namespace

BlankResult calibrate_by_blank(const Blank& blank) {
  // While it is being made, it is an unmeasured camera to the tracker, whose effects are then
  // plain.
  Calibration now = blank.start;
  now.made_from.clear();
  now.radial_sd_share = kUncalibratedRadialSd;
  now.covered = {0, 0, now.width_px, now.height_px};
  const BlankPass first = checked_pass(blank, now);
  BlankPass pass = first;
  BlankEquations equations = equations_of(blank, now, pass);
  for (int count = 1; count < kMostPasses; ++count) {
    const BlankVector step = solve_positive(equations.normal, equations.right);
    now.lens.aspect += aspect_row(pass).dot(step);
    now.lens.radial_per_px2 += step[kRadialShare] / now.corner_px2();
    now.lens.edge_offset_px += step[kOffsetPx];
    now.readout_s += step[kReadoutTime];
    const CameraEstimate::Fault& skew = pass.camera.faults[kSkew];
    now.lens.skew += trust_in(skew) * skew.found;
    if (blank.finds_scale)
      *now.px_per_mm *= std::sqrt(pass.tension_mn_per_m / *blank.tension_mn_per_m);
    check_is_plausible(blank, now, first);

    pass = checked_pass(blank, now);
    equations = equations_of(blank, now, pass);
    const auto moved = step.head<kInertiaTerm>();
    if (count > 1 && moved.dot(equations.normal.topLeftCorner<kInertiaTerm, kInertiaTerm>() *
                               moved) < square(kSettledInSd))
      break;
  }
  check_is_clean(pass);

  const double readout_s = now.readout_s;
  store_uncertainties(equations, pass, now);
  if (is_sweep(pass)) {
    now.flow = flow_of(now.readout_s == readout_s ? pass : checked_pass(blank, now));
    // The table has taken up what the shutter does, so that must not be learnt again.
    now.readout_sd_s = now.readout_sd_s.value_or(0);
  }
  now.made_from = blank.start.made_from;
  now.covered = pass.covered;
  now.px_per_mm = pass.px_per_mm;
  return {{now, first.residual_px, pass.residual_px}, first, pass};
}

}  // namespace tensio
