// Follows the tension of each surface as it ages, until its area is disturbed.
#pragma once

#include "adsorption/kinetics.h"
#include "events/events.h"

namespace tensio {

// The facts that a sample gives beside its reading.
struct SurfaceFacts {
  std::optional<double> age_s;
  std::optional<double> celsius;
  std::optional<double> curvature_per_m;  // of a sphere like it; negative for a drop
  double uncertainty_mn_per_m = 0;
};

SurfaceFacts surface_facts_in(const v1::Sample& sample);

// One thread at a time.
class KineticsStage {
 public:
  KineticsStage(bool running_estimates, EventSink sink)
      : running_estimates_(running_estimates), sink_(std::move(sink)) {}

  // No running estimate is made unless the area `rests`.
  void add(Reading reading, const SurfaceFacts& surface, std::string_view source, bool rests);

  // Sends the result of what came before that time. Nothing more counts until there is a new
  // surface.
  void close_at(double time_s);

  // Ends the last surface. Any later reading starts a new one.
  void finish();

  // Whether most of the time since the first reading lies before this time.
  [[nodiscard]] bool rested_until(double time_s) const;

  // The solution as the user described it. Absent facts come from the samples.
  Solution solution;
  std::optional<double> celsius;
  std::optional<double> curvature_per_m;
  std::optional<IsothermFit> isotherm;
  bool fits_diffusion = true;

  // A span that is shorter, or has fewer readings, is only a pause.
  double least_s = 10;
  double fewest_readings = 30;

 private:
  void publish(bool provisional);

  bool running_estimates_;
  EventSink sink_;
  KineticCurve curve_;
  SurfaceFacts surface_;  // of the last reading that counted
  std::string source_;
  std::optional<double> born_s_;
  bool is_closed_ = false;
  double next_estimate_age_s_ = 0;
};

}  // namespace tensio
