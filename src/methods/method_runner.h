// Measures frame after frame by the method that the settings name, or by all of them side by side.
//
//   MethodRunner runner({.delta_rho_kg_per_m3 = 997, .needle_mm = 0.7176, .method =
//   Method::kEnergy}); const Measurement result = runner.measure(image);
#pragma once

#include <map>

#include "measure/drop_tracker.h"
#include "methods/registry.h"
#include "vision/linear_light.h"

namespace tensio {

// One thread at a time.
class MethodRunner {
 public:
  explicit MethodRunner(const MeasureSettings& settings);

  Measurement measure(const ImageView& picture, std::optional<double> time_s = std::nullopt);

  // The one that learns the camera for the method in use.
  [[nodiscard]] const DropTracker& tracker() const;

  // Updates the densities, which change with temperature.
  void set_densities(std::optional<double> delta_rho_kg_per_m3,
                     std::optional<double> ambient_kg_per_m3);

  // The fit behind the last measurement, if that succeeded. It refers to that frame's pixels.
  [[nodiscard]] std::optional<DropFit> last_fit() const;

  [[nodiscard]] const MeasureSettings& settings() const { return tracker_.settings(); }

 private:
  Measurement by(Method method, const TrackedFrame& frame);
  Measurement by_all(const TrackedFrame& frame);

  DropTracker tracker_;
  std::optional<LinearLight> linear_light_;
  std::map<Method, std::unique_ptr<Estimator>> estimators_;
  Method last_method_ = Method::kLaplace;
  bool last_succeeded_ = false;
};

}  // namespace tensio
