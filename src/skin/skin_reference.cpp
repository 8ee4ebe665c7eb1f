#include "skin/skin_reference.h"

#include <algorithm>

#include "common/least_squares.h"
#include "common/numbers.h"

namespace tensio {
namespace {

constexpr int kReferenceIntervals = 64;
enum ReferenceUnknown { kRadius, kBeta, kHeight, kStretch };

// The outline's length from the apex to the holder, by the steps between the places that were seen.
double arc_of(const Outline& outline) {
  double sum = 0;
  double steps = 0;
  for (int i = 1; i < kOutlinePlaces; ++i) {
    if (outline[i].x == 0 || outline[i - 1].x == 0) continue;
    sum += length(outline[i] - outline[i - 1]);
    steps += 1;
  }
  return kOutlinePlaces * sum / steps;
}

LeastSquaresFit fit_laplace(const SkinFrame& frame, bool with_stretch) {
  constexpr int kFewestPlaces = kOutlinePlaces / 2;
  if (std::ranges::count(frame.outline, 0.0, &Vec2::x) > kOutlinePlaces - kFewestPlaces) return {};
  const double arc = arc_of(frame.outline);
  std::vector<FitParameter> unknowns = {
      {frame.apex_radius_px, 1e-3}, {frame.beta, 1e-5}, {frame.height_px, 1e-3}};
  if (with_stretch) unknowns.push_back({0, 1e-5});
  return least_squares(
      unknowns, [&](const std::vector<double>& values, std::vector<double>& misses) {
        Outline outline = frame.outline;
        for (Vec2& point : outline) point.y *= with_stretch ? 1 + values[kStretch] : 1;
        for (const NearestPoint& foot :
             feet_on(integrate_profile({values[kRadius], values[kBeta]}, arc, kReferenceIntervals),
                     values[kHeight], outline))
          misses.push_back(foot.outside);
      });
}

}  // namespace

std::optional<SkinReference> fit_reference(const SkinFrame& frame, double weight) {
  const LeastSquaresFit fit = fit_laplace(frame, false);
  if (!fit.converged() || fit.values[kBeta] * frame.beta <= 0) return std::nullopt;
  const LaplaceShape shape{fit.values[kRadius], fit.values[kBeta]};
  double arc = arc_of(frame.outline);
  for (int step = 0; step < 5; ++step) {
    constexpr double kLeastSine = 0.1;
    const ProfilePoint end = integrate_profile(shape, arc, 1).back();
    arc += (fit.values[kHeight] - end.z) / std::max(std::sin(end.angle_rad), kLeastSine);
  }
  SkinReference reference{SkinModel({weight * square(shape.apex_radius) / std::abs(shape.beta),
                                     std::copysign(weight, -shape.beta), shape.apex_radius, arc})};
  const NearestPoints feet =
      feet_on(reference.model.at_rest().profile, fit.values[kHeight], frame.outline);
  for (int i = 0; i < kOutlinePlaces; ++i) reference.misses_px[i] = feet[i].outside;
  return reference;
}

double apparent_aspect_share(const SkinFrame& frame) {
  const LeastSquaresFit fit = fit_laplace(frame, true);
  return fit.converged() ? fit.values[kStretch] : 0;
}

}  // namespace tensio
