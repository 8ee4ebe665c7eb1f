#include <set>

#include <fmt/format.h>

#include "common/log.h"
#include "formats/event_format.h"
#include "formats/film_summary.h"
#include "formats/rheology_text.h"
#include "formats/rounding.h"
#include "formats/service_text.h"
#include "formats/thermal_text.h"
#include "model/states.h"

namespace tensio {
namespace {

void add_cell(std::string& text, bool present, double value, int width, int decimals) {
  if (present) {
    fmt::format_to(std::back_inserter(text), "{:{}.{}f}", value, width, decimals);
  } else {
    fmt::format_to(std::back_inserter(text), "{:>{}}", "-", width);
  }
}

// A still gets a paragraph.
void append_still(const v1::Sample& sample, std::string& text) {
  text += printable(sample.source()) + "\n";
  if (sample.has_tension_mn_per_m()) {
    add_line(
        text, "tension",
        fmt::format("{} mN/m (of which random {:.2g})",
                    with_error(sample.tension_mn_per_m(), sample.tension_uncertainty_mn_per_m()),
                    sample.tension_sd_mn_per_m()));
  }
  for (const v1::Sample::Estimate& estimate : sample.estimates()) {
    add_line(text, fmt::format("  {}", printable(estimate.method())),
             (estimate.has_tension_mn_per_m()
                  ? with_error(estimate.tension_mn_per_m(), estimate.tension_sd_mn_per_m()) +
                        " mN/m (random)"
                  : std::string(short_name(estimate.reason()))) +
                 (estimate.has_contact_angle_deg()
                      ? fmt::format(", {:.1f}°", estimate.contact_angle_deg())
                      : ""));
  }
  if (sample.has_linearity_p()) {
    add_line(text, "linearity",
             fmt::format("p = {:.2g}{}", sample.linearity_p(),
                         sample.has_least_linear_depth_mm()
                             ? fmt::format(", worst {:.3g} mm from the apex",
                                           sample.least_linear_depth_mm())
                             : ""));
  }
  if (sample.has_temperature_c())
    add_line(text, "temperature", fmt::format("{:.2f} °C", sample.temperature_c()));
  if (sample.has_density_kg_per_m3())
    add_line(
        text, "density",
        with_error(sample.density_kg_per_m3(), sample.density_uncertainty_kg_per_m3()) + " kg/m³");
  if (sample.has_area_mm2())
    add_line(text, "area", with_error(sample.area_mm2(), sample.area_uncertainty_mm2()) + " mm²");
  if (sample.has_volume_mm3())
    add_line(text, "volume",
             with_error(sample.volume_mm3(), sample.volume_uncertainty_mm3()) + " mm³");
  if (sample.has_contact_angle_deg()) {
    add_line(
        text, "contact angle",
        fmt::format("{}° (left {:.1f}°, right {:.1f}°)",
                    with_error(sample.contact_angle_deg(), sample.contact_angle_uncertainty_deg()),
                    sample.contact_angle_left_deg(), sample.contact_angle_right_deg()));
    if (sample.has_height_mm()) {
      add_line(text, "base, height",
               fmt::format("{:.4g} mm, {:.4g} mm", sample.base_diameter_mm(), sample.height_mm()));
    }
  }
  if (sample.has_bond()) {
    std::string shape = fmt::format("{}, Bond {:.4g}", sample.geometry(), sample.bond());
    if (sample.has_worthington())
      shape += fmt::format(", Worthington {:.2f}", sample.worthington());
    add_line(text, "shape", shape + fmt::format(", tilt {:.2f}°", sample.tilt_deg()));
    add_line(
        text, "fit",
        fmt::format(
            "{}, {:.3f} px rms{}, blur {:.2f} px", sample.method(), sample.residual_px(),
            sample.has_edge_points() ? fmt::format(" on {} edge points", sample.edge_points()) : "",
            sample.blur_px()));
  }
  if (sample.has_px_per_mm())
    add_line(text, "scale", fmt::format("{:.5g} px/mm", sample.px_per_mm()));
  if (!sample.reason().empty()) add_line(text, "not measured", sample.reason());
  for (const std::string& warning : sample.warnings()) add_line(text, "warning", warning);
}

class Table : public EventFormatter {
 public:
  Table(bool with_cycles, bool sums_up_films)
      : rheology_(with_cycles), sums_up_films_(sums_up_films) {}

  void end_run(std::string& text) override {
    rheology_.append_burst_table(text);
    film_.append(text);
  }

  void append(const v1::Event& event, std::string& text) override {
    if (event.has_settings() || event.has_seek()) film_.append(text);
    if (event.sample().has_time_s() && sums_up_films_) {
      film_.add(event.sample());
    } else if (event.sample().has_time_s()) {
      append_row(event.sample(), text);
    } else if (event.has_sample()) {
      if (started_) text += '\n';
      append_still(event.sample(), text);
    } else if (event.has_dose()) {
      std::string line = describe(event.dose());
      if (line != pump_)
        text +=
            (dose_activity_named(event.dose().state()) == DoseActivity::kTempering ? "programme: "
                                                                                   : "pump: ") +
            line + '\n';
      pump_ = std::move(line);
    } else if (event.has_thermostat()) {
      std::string line = describe(event.thermostat());
      if (line != heat_) text += "heat: " + line + '\n';
      heat_ = std::move(line);
    } else if (event.has_thermal()) {
      append_thermal(event.thermal(), true, text);
    } else if (append_service_event(event, text)) {
      needs_heading_ |= event.has_settings() || event.has_heartbeat();
    } else if (!event.has_end()) {
      needs_heading_ |= rheology_.append(event, text);
    } else {
      end_run(text);
      const v1::End& end = event.end();
      text += fmt::format("\nend of the run, after {} frames{}{}\n", end.frames(),
                          end.reason().empty() ? "" : ": ", printable(end.reason()));
    }
    started_ = true;
  }

 private:
  void append_row(const v1::Sample& sample, std::string& text) {
    if (needs_heading_ || sample.frame() == 0) {
      if (started_) text += '\n';
      if (sample.frame() == 0) text += printable(sample.source()) + "\n";
      text +=
          "  frame      time   tension  random   total      area    volume      Bond   angle  "
          "residual";
      for (const v1::Sample::Estimate& estimate : sample.estimates())
        text += fmt::format("{:>11}", printable(estimate.method()));
      text +=
          "\n"
          "                s      mN/m    mN/m    mN/m       mm²       mm³                 °       "
          " px";
      for (int i = 0; i < sample.estimates_size(); ++i) text += fmt::format("{:>11}", "mN/m");
      text += '\n';
      needs_heading_ = false;
    }
    text += fmt::format("{:7}{:10.4f}", sample.frame(), sample.time_s());
    if (sample.has_bond()) {
      add_cell(text, sample.has_tension_mn_per_m(), sample.tension_mn_per_m(), 10, 3);
      add_cell(text, sample.has_tension_mn_per_m(), sample.tension_sd_mn_per_m(), 8, 3);
      add_cell(text, sample.has_tension_mn_per_m(), sample.tension_uncertainty_mn_per_m(), 8, 2);
      add_cell(text, sample.has_area_mm2(), sample.area_mm2(), 10, 4);
      add_cell(text, sample.has_volume_mm3(), sample.volume_mm3(), 10, 4);
      text += fmt::format("{:#10.4g}", sample.bond());
      add_cell(text, sample.has_contact_angle_deg(), sample.contact_angle_deg(), 8, 1);
      add_cell(text, true, sample.residual_px(), 10, 3);
      for (const v1::Sample::Estimate& estimate : sample.estimates())
        add_cell(text, estimate.has_tension_mn_per_m(), estimate.tension_mn_per_m(), 11, 3);
    }
    if (sample.has_temperature_steady() && sample.has_temperature_c())
      text += fmt::format("{:9.2f} °C", sample.temperature_c());
    std::string details;
    const auto note = [&](const std::string& message) {
      text += fmt::format("  [{}]", printable(short_name(message)));
      if (explained_.emplace(short_name(message)).second)
        details += fmt::format("  {}\n", printable(message));
    };
    if (!sample.reason().empty()) note(sample.reason());
    for (const std::string& warning : sample.warnings()) note(warning);
    text += '\n' + details;
  }

  RheologyText rheology_;
  bool sums_up_films_;
  FilmSummary film_;
  std::string pump_;
  std::string heat_;
  bool started_ = false;
  bool needs_heading_ = true;
  std::set<std::string> explained_;
};

}  // namespace

std::unique_ptr<EventFormatter> table_formatter(bool with_cycles, bool sums_up_films) {
  return std::make_unique<Table>(with_cycles, sums_up_films);
}

}  // namespace tensio
