#include "skin/skin_errors.h"

#include <algorithm>
#include <functional>

#include "common/numbers.h"

namespace tensio {
namespace {

constexpr double kTipSdPx = 0.5;

// The misfit that is taken to have passed for the skin, as a share of the one that is left. An
// encoder's lag is smoother than other misfits, so more of it hides. Both are set on simulations.
constexpr double kHiddenSkinMisfit = 0.3;
constexpr double kHiddenSkinLag = 2;

// The losses are linear, which errs by about this share of them for a squared swing of ln(volume).
constexpr double kBentLossShare = 2.5;

// The least misfit, since no edge is fitted more evenly than this as it moves across the pixels.
constexpr double kLeastSkinMisfitPx = 0.00025;

void add_squares(SkinValues& variances, const SkinValues& change, double factor = 1) {
  for (int k = 0; k < kSkinUnknowns; ++k) variances[k] += square(factor * change[k]);
}

struct Scatter {
  SkinValues variances{};
  double misfit_px2 = 0;
};

// Each frame's own scatter goes through the fit, and so the errors need no model of the noise.
// `share_of` is that of a frame in a posture.
void add_scatter(const SkinProblem& problem, std::size_t postures,
                 const std::vector<Outline>& frames,
                 const std::function<double(std::size_t, std::size_t)>& share_of,
                 Scatter& scatter) {
  SkinValues squares{};
  SkinValues products{};
  SkinValues last{};
  for (std::size_t frame = 0; frame < frames.size(); ++frame) {
    SkinValues pull{};
    for (std::size_t posture = 0; posture < postures; ++posture) {
      const double share = share_of(posture, frame);
      if (share == 0) continue;
      const SkinValues change = problem.change_by_moves(posture, frames[frame]);
      for (int k = 0; k < kSkinUnknowns; ++k) pull[k] += share * change[k];
      scatter.misfit_px2 += square(share) * problem.misfit_by_moves_px2(posture, frames[frame]);
    }
    add_squares(squares, pull);
    for (int k = 0; k < kSkinUnknowns; ++k) products[k] += pull[k] * last[k];
    last = pull;
  }
  const auto count = static_cast<double>(frames.size());
  for (int k = 0; k < kSkinUnknowns; ++k) {
    // Frames that err together count as fewer.
    constexpr double kMostMemory = 0.9;
    const double memory =
        squares[k] > 0
            ? std::clamp(products[k] / squares[k] - 1 / std::sqrt(count), 0.0, kMostMemory)
            : 0;
    scatter.variances[k] +=
        squares[k] * (1 + memory) / (1 - memory) * square(small_sample_factor(count - 1));
  }
}

using Bend = std::function<Vec2(Vec2 point, Vec2 outward)>;

Outline bent(Outline outline, const NearestPoints& feet, const Bend& bend, double share) {
  for (int i = 0; i < kOutlinePlaces; ++i) {
    if (outline[i].x != 0)
      outline[i] = outline[i] + share * bend(outline[i], {feet[i].outward.x, -feet[i].outward.y});
  }
  return outline;
}

// The change of the moduli if every outline, the reference's too, were bent in this way.
SkinValues change_by_bend(const SkinProblem& problem, const SkinEvidence& evidence,
                          const Bend& bend) {
  constexpr double kTriedShare = 0.1;
  const auto feet_of = [](const SkinShape& shape, const Outline& outline) {
    return feet_on(shape.profile, shape.profile.back().z, outline);
  };
  SkinFrame rest = evidence.rest.all.front().mean;
  rest.outline =
      bent(rest.outline, feet_of(problem.model().at_rest(), rest.outline), bend, kTriedShare);
  const auto reference = fit_reference(rest, evidence.facts.weight_mn_per_m_px2);
  if (!reference) return {};
  std::vector<Outline> outlines;
  outlines.reserve(evidence.postures.all.size());
  for (const Posture& posture : evidence.postures.all)
    outlines.push_back(bent(posture.mean.outline,
                            feet_of(problem.shape(outlines.size()), posture.mean.outline), bend,
                            kTriedShare));
  SkinValues change = problem.change_with(*reference, outlines);
  for (double& part : change) part /= kTriedShare;
  return change;
}

void add_camera(const SkinProblem& problem, const SkinEvidence& evidence, SkinValues& variances) {
  const SkinFacts& facts = evidence.facts;
  const OutlineView& view = facts.view;
  // Tension, and all moduli with it, goes with the inverse square of the scale.
  const auto add = [&](const Bend& bend, double needle_share) {
    SkinValues change = change_by_bend(problem, evidence, bend);
    for (int k = 0; facts.needle_px > 0 && k < kSkinUnknowns; ++k)
      change[k] -= 2 * needle_share * problem.values()[k];
    add_squares(variances, change);
  };
  const double aspect_sd = std::hypot(facts.aspect_sd, evidence.rest_aspect_share);
  add([&](Vec2 point, Vec2) { return Vec2{0, aspect_sd * point.y}; }, 0);
  add([&](Vec2, Vec2 outward) { return view.edge_sd_px * outward; },
      2 * view.edge_sd_px / std::max(facts.needle_px, 1.0));
  add([&](Vec2, Vec2) { return Vec2{0, kTipSdPx}; }, 0);
  const auto radial = [&](Vec2 point) {
    const Vec2 offset = point - Vec2{0, view.centre_px};
    return view.radial_sd_per_px2 * dot(offset, offset) * offset;
  };
  add(
      [&](Vec2 point, Vec2) {
        return radial(point) - Vec2{0, radial({}).y};
      },
      view.radial_sd_per_px2 * square(view.centre_px));
  add_squares(variances, problem.values(), facts.scale_sd_share);
}

}  // namespace

SkinErrors errors_of(const SkinProblem& problem, const SkinEvidence& evidence) {
  const std::vector<Posture>& postures = evidence.postures.all;
  const Posture& rest = evidence.rest.all.front();
  const bool is_cycle = evidence.postures.frequency_hz > 0;
  Scatter scatter;
  add_scatter(
      problem, postures.size(), evidence.postures.scatter,
      [&](std::size_t posture, std::size_t frame) { return postures[posture].shares[frame]; },
      scatter);
  const double misfit_by_noise_px2 = scatter.misfit_px2;
  add_scatter(
      problem, postures.size(), evidence.rest.scatter,
      [&](std::size_t, std::size_t frame) { return rest.shares[frame]; }, scatter);

  SkinErrors errors{
      .misfit_px = std::sqrt(std::max(
          square(problem.misfit_px()) - (is_cycle ? misfit_by_noise_px2 : scatter.misfit_px2),
          0.0))};
  SkinValues variances = scatter.variances;
  add_camera(problem, evidence, variances);
  add_squares(variances, problem.per_misfit_px(),
              std::hypot((evidence.facts.inter_frame ? kHiddenSkinLag : kHiddenSkinMisfit) *
                             errors.misfit_px,
                         kLeastSkinMisfitPx));
  if (is_cycle) {
    const SkinValues& values = problem.values();
    const double swing = 0.5 * (postures.front().mean.log_volume_px3 -
                                postures[postures.size() / 2].mean.log_volume_px3);
    for (double& variance : variances)
      variance += square(kBentLossShare * square(swing) *
                         std::hypot(values[kDilationalLoss], values[kShearLoss]));
  } else {
    std::vector<double> shifts;
    shifts.reserve(postures.size());
    for (const Posture& posture : postures)
      shifts.push_back(evidence.drift_mn_per_m_per_s * (posture.mean.time_s - rest.mean.time_s));
    add_squares(variances, problem.change_by_tensions(shifts));
  }
  for (int k = 0; k < kSkinUnknowns; ++k) {
    errors.random[k] = std::sqrt(scatter.variances[k]);
    errors.whole[k] = std::sqrt(variances[k]);
  }
  return errors;
}

}  // namespace tensio
