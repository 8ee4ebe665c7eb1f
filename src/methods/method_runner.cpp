#include "methods/method_runner.h"

#include <cmath>

#include "vision/reduction.h"

namespace tensio {
namespace {

// Methods share their systematic errors only in part, so some difference is to be expected.
constexpr double kAgreementInSd = 4;
constexpr double kAgreementShare = 0.005;
constexpr double kAgreementDeg = 3;

// Above this share of the contrast, noise is a likely cause of a failure.
constexpr double kNoisyShare = 0.1;

bool is_noisy(ImageView image, const MeasureSettings& settings) {
  image.bounds = overlap(image.bounds, settings.region.value_or(image.bounds));
  const Graininess grain = graininess_of(image);
  return grain.contrast > 0 && grain.noise > kNoisyShare * grain.contrast;
}

bool disagree(const Measurement& a, const Measurement& b) {
  const bool in_tension =
      a.tension_mn_per_m && b.tension_mn_per_m &&
      std::abs(*a.tension_mn_per_m - *b.tension_mn_per_m) >
          kAgreementInSd * std::hypot(*a.tension_sd_mn_per_m, *b.tension_sd_mn_per_m) +
              kAgreementShare * *a.tension_mn_per_m;
  return in_tension || (a.contact_angle_deg && b.contact_angle_deg &&
                        std::abs(*a.contact_angle_deg - *b.contact_angle_deg) > kAgreementDeg);
}

}  // namespace

MethodRunner::MethodRunner(const MeasureSettings& settings) : tracker_(settings) {
  if (settings.curve) linear_light_.emplace(*settings.curve);
  for (const RegisteredMethod& method : kMethods) {
    if (method.make != nullptr && (settings.method == method.id || settings.method == Method::kAll))
      estimators_[method.id] = method.make();
  }
}

void MethodRunner::set_densities(std::optional<double> delta_rho_kg_per_m3,
                                 std::optional<double> ambient_kg_per_m3) {
  tracker_.set_densities(delta_rho_kg_per_m3, ambient_kg_per_m3);
}

const DropTracker& MethodRunner::tracker() const {
  const auto estimator = estimators_.find(settings().method);
  const DropTracker* own = estimator != estimators_.end() ? estimator->second->tracker() : nullptr;
  return own != nullptr ? *own : tracker_;
}

Measurement MethodRunner::measure(const ImageView& picture, std::optional<double> time_s) {
  const ImageView image = linear_light_ ? linear_light_->of(picture) : picture;
  const Method method = settings().method;
  const bool needs_edges = !estimators_.contains(method) || estimators_[method]->needs_edges();
  const Measurement laplace = needs_edges ? tracker_.measure(image, time_s) : Measurement{};
  const std::optional<DropFit> drop = tracker_.last_fit();
  const TrackedFrame frame{image, time_s, settings(), drop, laplace};
  Measurement result = method == Method::kAll ? by_all(frame) : by(method, frame);
  if (result.failure >= Failure::kBlank && result.failure <= Failure::kNotADropShape &&
      method != Method::kEnergy && method != Method::kAll && is_noisy(image, settings()))
    result.failure = Failure::kTooNoisy;
  last_method_ = result.method;
  last_succeeded_ = result.failure == Failure::kNone;
  return result;
}

Measurement MethodRunner::by(Method method, const TrackedFrame& frame) {
  const bool can =
      method != Method::kLaplace && (frame.drop || !estimators_[method]->needs_edges());
  Measurement result = can ? estimators_[method]->measure(frame) : frame.laplace;
  result.method = method;
  return result;
}

// The sample itself is the tracker's or, where that failed, the energy's.
Measurement MethodRunner::by_all(const TrackedFrame& frame) {
  std::vector<Measurement> all = {frame.laplace};
  for (const auto& entry : estimators_) all.push_back(by(entry.first, frame));
  const auto of = [&](Method method) -> Measurement& { return all[static_cast<int>(method)]; };
  Measurement result = frame.drop || of(Method::kEnergy).failure != Failure::kNone
                           ? frame.laplace
                           : of(Method::kEnergy);
  for (const Measurement& other : all) {
    result.warnings.add(Warning::kMethodsDisagree, disagree(result, other));
    result.estimates.push_back({other.method, other.tension_mn_per_m, other.tension_sd_mn_per_m,
                                other.contact_angle_deg, why_no_tension(other)});
  }
  const Measurement& curvature = of(Method::kCurvature);
  result.regression = curvature.regression;
  result.linearity_p = curvature.linearity_p;
  result.least_linear_depth_mm = curvature.least_linear_depth_mm;
  result.apex_pressure_pa = curvature.apex_pressure_pa;
  result.warnings.add(Warning::kTensionVaries, curvature.warnings.has(Warning::kTensionVaries));
  return result;
}

std::optional<DropFit> MethodRunner::last_fit() const {
  if (!last_succeeded_) return std::nullopt;
  if (estimators_.contains(last_method_)) {
    if (auto own = estimators_.at(last_method_)->last_fit()) return own;
  }
  return tracker_.last_fit();
}

}  // namespace tensio
