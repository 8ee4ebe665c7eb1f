#include "present/calibration_result.h"

#include <algorithm>
#include <optional>

#include <fmt/format.h>

namespace tensio {

Result result_of(const CalibrationResult& found) {
  const Calibration& calibration = found.calibration;
  const Lens& lens = calibration.lens;
  Result result{"calibration"};
  if (const std::optional<double> scale = calibration.px_per_mm)
    result.add("scale", measured(*scale, *scale * calibration.scale_sd_share, "px/mm"));
  result.add("pixel aspect", measured(lens.aspect, calibration.aspect_sd_share));
  result.add("skew", stated(lens.skew, ".5f"));
  result.add("radial", stated(100 * lens.radial_per_px2 * calibration.corner_px2(), ".2f", "%"),
             " at the corners");
  if (calibration.readout_sd_s)
    result.add("readout",
               measured(1e3 * calibration.readout_s, 1e3 * *calibration.readout_sd_s, "ms"));
  if (calibration.edge)
    result.add("edge offset", measured(lens.edge_offset_px, calibration.edge->sd_px, "px"),
               ", to the bright side");
  if (found.residual_px > 0)
    result.add("residual", stated(found.residual_px, ".3f", "px"),
               fmt::format(" rms, from {:.3f}", found.residual_before_px));
  return result;
}

Result result_of(const BlankResult& blank) {
  Result result = result_of(blank.result);
  result.add("tension", stated(blank.after.tension_mn_per_m, ".3f", "mN/m"),
             fmt::format(", from {:.3f}", blank.before.tension_mn_per_m));
  return result;
}

TextTable drop_table(const CalibrationResult& found,
                     const std::vector<std::string>& picture_names) {
  TextTable table{
      fmt::format("Tension in {}. \"Left out\" is by a calibration from the other pictures.",
                  found.tension_is_relative ? "percent of the shared one" : "mN/m"),
      {"Bond", "Before", "After", "Left out", "Picture"}};
  for (std::size_t i = 0; i < found.drops.size(); ++i) {
    const CalibrationResult::Drop& drop = found.drops[i];
    table.rows.push_back({fmt::format("{:.3f}", drop.bond),
                          fmt::format("{:.2f}", drop.tension_before),
                          fmt::format("{:.2f}", drop.tension),
                          fmt::format("{:.2f}", drop.tension_left_out), picture_names[i]});
  }
  return table;
}

TextTable false_modulus_table(const BlankResult& blank) {
  TextTable table{fmt::format("The liquid's false modulus in mN/m.{}",
                              blank.result.calibration.flow.points.empty()
                                  ? ""
                                  : " What is left will be taken off later runs."),
                  {"f, Hz", "E′ before", "E″ before", "E′ after", "E″ after"}};
  for (std::size_t i = 0; i < std::min(blank.before.bursts.size(), blank.after.bursts.size());
       ++i) {
    const Modulus& before = blank.before.bursts[i];
    const Modulus& after = blank.after.bursts[i];
    std::vector<std::string>& row =
        table.rows.emplace_back(1, fmt::format("{:.4g}", after.frequency_hz));
    for (const double part : {before.storage_mn_per_m, before.loss_mn_per_m, after.storage_mn_per_m,
                              after.loss_mn_per_m})
      row.push_back(fmt::format("{:.2f}", part));
  }
  return table;
}

}  // namespace tensio
