#include "present/terminal/table_format.h"

#include <set>

#include <fmt/format.h>

#include "common/log.h"
#include "formats/event_format.h"
#include "model/diagnostics.h"
#include "model/states.h"
#include "present/film_summary.h"
#include "present/sample_result.h"
#include "present/service_lines.h"
#include "present/terminal/layout.h"
#include "present/terminal/rheology_text.h"
#include "present/terminal/service_text.h"

namespace tensio {
namespace {

void add_cell(std::string& text, bool present, double value, int width, int decimals) {
  if (present) {
    fmt::format_to(std::back_inserter(text), "{:{}.{}f}", value, width, decimals);
  } else {
    fmt::format_to(std::back_inserter(text), "{:>{}}", "-", width);
  }
}

class Table : public EventFormatter {
 public:
  Table(bool with_cycles, bool sums_up_films)
      : rheology_(with_cycles), sums_up_films_(sums_up_films) {}

  void end_run(std::string& text) override {
    rheology_.append_burst_table(text);
    append_film(text);
  }

  void append(const v1::Event& event, std::string& text) override {
    if (event.has_settings() || event.has_seek()) append_film(text);
    if (event.sample().has_time_s() && sums_up_films_) {
      film_.add(event.sample());
    } else if (event.sample().has_time_s()) {
      append_row(event.sample(), text);
    } else if (event.has_sample()) {
      if (started_) text += '\n';
      append_paragraph(result_of(event.sample()), text);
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
    } else if (event.has_sensor() && sums_up_films_) {
      film_.add(event.sensor());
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
  void append_film(std::string& text) {
    if (const std::optional<Result> summary = film_.take())
      append_paragraph(*summary, text += '\n');
  }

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
