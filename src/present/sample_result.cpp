#include "present/sample_result.h"

#include <optional>
#include <string>

#include <fmt/format.h>

#include "model/diagnostics.h"
#include "present/channels.h"

namespace tensio {
namespace {

void add_estimates(const v1::Sample& sample, Result& result) {
  for (const v1::Sample::Estimate& estimate : sample.estimates()) {
    const std::string label = "  " + estimate.method();
    const std::string angle = estimate.has_contact_angle_deg()
                                  ? fmt::format(", {:.1f}°", estimate.contact_angle_deg())
                                  : "";
    if (estimate.has_tension_mn_per_m()) {
      result.add(label,
                 measured(estimate.tension_mn_per_m(), estimate.tension_sd_mn_per_m(), "mN/m"),
                 " (random)" + angle);
    } else {
      result.say(label, std::string(short_name(estimate.reason())) + angle);
    }
  }
  if (sample.has_linearity_p())
    result.add("linearity", "p = ", stated(sample.linearity_p(), ".2g"),
               sample.has_least_linear_depth_mm()
                   ? fmt::format(", worst {:.3g} mm from the apex", sample.least_linear_depth_mm())
                   : "");
}

void add_shape(const v1::Sample& sample, Result& result) {
  const std::string worthington =
      sample.has_worthington() ? fmt::format(", Worthington {:.2f}", sample.worthington()) : "";
  result.add("shape", sample.geometry() + ", Bond ", stated(sample.bond(), ".4g"),
             fmt::format("{}, tilt {:.2f}°", worthington, sample.tilt_deg()));
  result.add(
      "fit", sample.method() + ", ", stated(sample.residual_px(), ".3f", "px"),
      fmt::format(
          " rms{}, blur {:.2f} px",
          sample.has_edge_points() ? fmt::format(" on {} edge points", sample.edge_points()) : "",
          sample.blur_px()));
}

}  // namespace

Result result_of(const v1::Sample& sample) {
  Result result{sample.source()};
  const auto add = [&](SampleChannelIndex index, const std::string& after = "") {
    const SampleChannel& channel = sample_channels()[index];
    if (const std::optional<Quantity> quantity = channel.in(sample))
      result.add(channel.name.label, *quantity, after);
  };
  add(kTensionChannel, of_which_random(sample.tension_sd_mn_per_m()));
  add_estimates(sample, result);
  if (sample.has_temperature_c())
    result.add("temperature", stated(sample.temperature_c(), ".2f", "°C"));
  if (sample.has_density_kg_per_m3())
    result.add("density", measured(sample.density_kg_per_m3(),
                                   sample.density_uncertainty_kg_per_m3(), "kg/m³"));
  add(kAreaChannel);
  add(kVolumeChannel);
  add(kAngleChannel, fmt::format(" (left {:.1f}°, right {:.1f}°)", sample.contact_angle_left_deg(),
                                 sample.contact_angle_right_deg()));
  if (sample.has_contact_angle_deg() && sample.has_height_mm())
    result.say("base, height",
               fmt::format("{:.4g} mm, {:.4g} mm", sample.base_diameter_mm(), sample.height_mm()));
  if (sample.has_bond()) add_shape(sample, result);
  if (sample.has_px_per_mm()) result.add("scale", stated(sample.px_per_mm(), ".5g", "px/mm"));
  if (!sample.reason().empty()) result.say("not measured", sample.reason());
  result.take_warnings_of(sample);
  return result;
}

}  // namespace tensio
