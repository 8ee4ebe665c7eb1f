// Drops of one pure liquid share one capillary length, whatever their size. A distorted picture
// breaks both that and the Young-Laplace shape, and each by a different amount for each size.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "calibration/calibration_parts.h"
#include "common/errors.h"
#include "common/statistics.h"
#include "fit/residual_kernel.h"

namespace tensio {
namespace {

constexpr std::size_t kFewestPictures = 3;
constexpr double kLeastBondRatio = 1.25;

// An outline's errors are shared over about this many points, so a prior weighs that much more.
constexpr double kPointsPerIndependentError = 50;

// Drops that still differ by more, each calibrated by the others, are not of one clean liquid.
constexpr double kMostDisagreement = 0.05;

constexpr std::size_t kLogLength =
    LensParameters::kCount;  // then each drop's apex, radius and axis
constexpr std::size_t kPerDrop = 4;

double capillary_length_px(const DropPose& pose) {
  return pose.apex_radius_px() / std::sqrt(std::abs(pose.beta()));
}

void add_residuals(const TracedOutline& drop, const Lens& lens, const DropPose& pose,
                   std::vector<double>& residuals) {
  OutlinePoints points;
  points.resize(drop.pixels.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Vec2 point = lens.to_ideal(drop.pixels[i]);
    points.set(i, static_cast<float>(point.x), static_cast<float>(point.y), 1, drop.nodes[i]);
  }
  evaluate_residuals(DropOutline(pose), 1, points);
  for (std::size_t i = 0; i < points.size(); ++i) residuals.push_back(points.residual_px(i));
}

struct JointFit {
  Calibration calibration;
  double capillary_length_px;
};

// `drops` were traced with the lens of `calibration`, or one near it.
JointFit fit_jointly(const std::vector<TracedOutline>& drops, Calibration calibration) {
  const LensParameters lens_parameters(calibration);
  std::vector<FitParameter> parameters = lens_parameters.start();
  const auto surest = std::ranges::min_element(
      drops, {}, [](const TracedOutline& drop) { return std::abs(drop.tension_per_aspect); });
  const double sign = surest->pose.shape_index < 0 ? -1 : 1;
  parameters.push_back({std::log(capillary_length_px(surest->pose)), 5e-4});
  for (const TracedOutline& drop : drops) {
    parameters.insert(parameters.end(), {{drop.pose.apex_px.x, 0.05},
                                         {drop.pose.apex_px.y, 0.05},
                                         {std::log(drop.pose.apex_radius_px()), 2e-4},
                                         {drop.pose.axis_rad, 5e-4}});
  }
  double residual_px = surest->residual_px;
  LeastSquaresFit fit;
  for (int round = 0; round < 2; ++round) {  // the first finds how much the priors should weigh
    fit = least_squares(parameters, [&](const std::vector<double>& values,
                                        std::vector<double>& residuals) {
      for (std::size_t i = 0; i < drops.size(); ++i) {
        const double* own = &values[kLogLength + 1 + kPerDrop * i];
        const double index = shape_index_of(sign * std::exp(2 * (own[2] - values[kLogLength])));
        add_residuals(drops[i], lens_parameters.lens_at(values),
                      {{own[0], own[1]}, std::exp(own[2]) * tabulated_arc(index), index, own[3]},
                      residuals);
      }
      lens_parameters.add_priors(values, residual_px * std::sqrt(kPointsPerIndependentError),
                                 residuals);
    });
    fit = converged(std::move(fit), "the drops do not determine the distortion; use larger ones");
    residual_px = root_mean_square(fit.residuals);
    for (std::size_t i = 0; i < parameters.size(); ++i) parameters[i].start = fit.values[i];
  }
  lens_parameters.store(fit, residual_px * std::sqrt(kPointsPerIndependentError), calibration);
  return {calibration, std::exp(fit.values[kLogLength])};
}

}  // namespace

CalibrationResult calibrate_by_liquid(std::span<const NamedPicture> pictures,
                                      const MeasureSettings& settings,
                                      std::optional<double> tension_mn_per_m) {
  if (pictures.size() < kFewestPictures)
    throw UserError("a liquid calibration needs at least {} pictures of different volumes",
                    kFewestPictures);
  if (tension_mn_per_m && !settings.delta_rho_kg_per_m3)
    throw UserError("--tension gives the scale only with --delta-rho");
  const Calibration start = starting_calibration(pictures, settings, "liquid");
  std::vector<TracedOutline> before;
  for (const NamedPicture& picture : pictures)
    before.push_back(trace_outline(picture, settings, start));
  const auto [roundest, flattest] = std::ranges::minmax_element(
      before, {}, [](const TracedOutline& drop) { return std::abs(drop.pose.beta()); });
  if (std::abs(flattest->pose.beta()) < kLeastBondRatio * std::abs(roundest->pose.beta())) {
    throw CalibrationFailure(
        "the drops are too alike; take pictures from the largest that will hold down to a third of "
        "its volume");
  }

  const JointFit joint = fit_jointly(before, start);
  CalibrationResult result{joint.calibration};
  const double weight = 1e-3 * settings.delta_rho_kg_per_m3.value_or(0) * settings.gravity_m_per_s2;
  std::optional<double> px_per_mm;
  if (tension_mn_per_m)
    px_per_mm = joint.capillary_length_px / std::sqrt(*tension_mn_per_m / weight);
  result.tension_is_relative =
      !settings.delta_rho_kg_per_m3 || !(px_per_mm || before.front().px_per_mm);
  const auto tension_of = [&](const TracedOutline& drop) {
    const double length_px = capillary_length_px(drop.pose);
    return result.tension_is_relative
               ? 100 * square(length_px / joint.capillary_length_px)
               : weight * square(length_px / (px_per_mm ? *px_per_mm : *drop.px_per_mm));
  };

  std::vector<Vec2> pixels;
  std::vector<double> aspect_errors, disagreements, scales, residuals_before, residuals;
  for (std::size_t i = 0; i < pictures.size(); ++i) {
    std::vector<TracedOutline> others = before;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(i));
    const JointFit without = fit_jointly(others, start);
    const TracedOutline left_out = trace_outline(pictures[i], settings, without.calibration);
    const TracedOutline after = trace_outline(pictures[i], settings, joint.calibration);
    result.drops.push_back({std::abs(after.pose.beta()), tension_of(before[i]), tension_of(after),
                            tension_of(left_out)});

    // The error of a drop that had no part in the calibration, as the aspect error that would cause
    // it.
    const double error =
        2 * std::log(capillary_length_px(left_out.pose) / without.capillary_length_px);
    disagreements.push_back(std::abs(error));
    aspect_errors.push_back(error / std::max(std::abs(after.tension_per_aspect), 1.0));
    if (after.px_per_mm) scales.push_back(*after.px_per_mm);
    residuals_before.push_back(before[i].residual_px);
    residuals.push_back(after.residual_px);
    pixels.insert(pixels.end(), after.pixels.begin(), after.pixels.end());
    pixels.insert(pixels.end(), after.needle_pixels.begin(), after.needle_pixels.end());
  }
  if (median(disagreements) > kMostDisagreement) {
    throw CalibrationFailure(fmt::format(
        "no distortion gives these drops one tension: they differ by {:.0f} %; use a pure "
        "liquid, at rest, and leave the camera alone between pictures",
        100 * median(disagreements)));
  }

  Calibration& calibration = result.calibration;
  calibration.covered = box_around(pixels);
  calibration.aspect_sd_share = std::max(root_mean_square(aspect_errors), kLeastAspectSd);
  if (px_per_mm || !scales.empty()) calibration.px_per_mm = px_per_mm ? *px_per_mm : median(scales);
  calibration.scale_sd_share = std::hypot(settings.scale_sd_share, 0.5 * median(disagreements));
  result.residual_before_px = root_mean_square(residuals_before);
  result.residual_px = root_mean_square(residuals);
  return result;
}

}  // namespace tensio
