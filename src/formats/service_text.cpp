#include "formats/service_text.h"

#include <map>

#include "common/log.h"
#include "formats/rheology_text.h"
#include "formats/rounding.h"
#include "model/states.h"

namespace tensio {
namespace {

template <typename Moment>
std::string place_of(const Moment& moment) {
  if (moment.has_time_s()) return fmt::format(" at {:.3f} s", moment.time_s());
  return moment.has_frame() ? fmt::format(" at frame {}", moment.frame()) : "";
}

}  // namespace

void append_settings(const v1::Settings& settings, std::string& text) {
  text += "settings\n";
  for (const auto& [name, value] :
       std::map<std::string, std::string>(settings.values().begin(), settings.values().end()))
    text += fmt::format("  {} = {}\n", printable(name), printable(value));
  if (settings.values().empty()) text += "  none given\n";
}

std::string describe(const v1::Gap& gap) { return "gap: " + missing_in(gap); }

std::string missing_in(const v1::Gap& gap) {
  return fmt::format(
      "events {} {} missing, as {}", gap.first_sequence(),
      gap.has_last_sequence() ? fmt::format("to {} are", gap.last_sequence()) : "onward may be",
      printable(gap.reason()));
}

std::string describe(const v1::Dose& dose) {
  std::string text = dose.alarm().empty() ? dose.state() : "ALARM, " + dose.alarm();
  if (!dose.step_text().empty() && dose_activity_named(dose.state()) != DoseActivity::kDone)
    text += fmt::format(", step {} of {}: {}", dose.step(), dose.steps(), dose.step_text());
  return printable(dose.fault().empty() ? text : text + "; " + dose.fault());
}

std::string describe_plunger(const v1::Dose& dose) {
  if (!dose.has_plunger_ul()) return "unknown since a crash; check or refill the syringe";
  constexpr double kSlightDoubtUl = 0.05;
  const double doubt_ul = dose.plunger_doubt_ul();
  return fmt::format("{:+.2f}{} µL since the syringe was refilled{}", dose.plunger_ul(),
                     doubt_ul > kSlightDoubtUl ? fmt::format(" ± {:.2f}", doubt_ul) : "",
                     dose.stale() ? "; an estimate, as the pump does not answer" : "");
}

std::string describe(const v1::Thermostat& thermostat) {
  std::string text = thermostat.has_target_c()
                         ? fmt::format("{} {:g} °C", thermostat.steady() ? "steady at" : "going to",
                                       thermostat.target_c())
                     : !thermostat.alarm().empty() ? "ALARM, " + thermostat.alarm()
                     : !thermostat.has_on()        ? "not driven by tensio"
                     : thermostat.on()             ? "on, but not by tensio"
                                                   : "off";
  return printable(thermostat.fault().empty() ? text : text + "; " + thermostat.fault());
}

std::string describe_camera(double aspect, double aspect_sd, double skew, double readout_s,
                            double readout_sd_s) {
  return fmt::format(
      "camera learnt: pixel aspect {}, skew {:.4f}, {}", with_error(aspect, aspect_sd), skew,
      readout_s != 0 ? fmt::format("readout {} ms", with_error(1e3 * readout_s, 1e3 * readout_sd_s))
                     : "no rolling shutter seen");
}

std::string describe(const v1::Camera& camera) {
  return describe_camera(camera.pixel_aspect(), camera.pixel_aspect_uncertainty(), camera.skew(),
                         camera.readout_s(), camera.readout_uncertainty_s());
}

void append_status(const v1::Status& status, std::string& text) {
  text += printable(fmt::format("{}, {}: {}", status.program(), status.stage(), status.state()));
  text += '\n';
  if (!status.source().empty()) add_line(text, "source", status.source());
  if (!status.run_id().empty())
    add_line(text, "run", fmt::format("{}, {} events", status.run_id(), status.last_sequence()));
  if (status.has_frames()) {
    // The rate is not known in a run's first second.
    const std::string rate =
        status.has_frames_per_s() ? fmt::format("; {:.3g} a second", status.frames_per_s()) : "";
    add_line(text, "frames",
             fmt::format("{}, and {} lost{}", status.frames(), status.frames_lost(), rate));
  }
  if (status.has_time_s()) {
    add_line(text, "time",
             fmt::format("{:.3f} s{}", status.time_s(),
                         status.has_end_s() ? fmt::format(" of {:.3f}", status.end_s()) : ""));
  }
  if (status.has_speed())
    add_line(text, "speed", status.speed() > 0 ? fmt::format("{:g}", status.speed()) : "flat out");
  if (status.has_dose())
    add_line(text, status.has_pump_connected() && !status.pump_connected() ? "programme" : "pump",
             describe(status.dose()));
  if (status.pump_connected()) add_line(text, "plunger", describe_plunger(status.dose()));
  if (status.thermostat().has_temperature_c())
    add_line(text, "temperature", fmt::format("{:.2f} °C", status.thermostat().temperature_c()));
  if (status.has_thermostat()) add_line(text, "heat", describe(status.thermostat()));
  for (const std::string& warning : status.device_warnings()) add_line(text, "warning", warning);
  if (!status.recording().empty())
    add_line(text, "recording",
             status.recording() + (status.recording_frames() ? ", with frames" : ""));
  if (!status.recording_fault().empty()) add_line(text, "warning", status.recording_fault());
}

bool append_service_event(const v1::Event& event, std::string& text) {
  switch (event.payload_case()) {
    case v1::Event::kSettings:
      append_settings(event.settings(), text);
      return true;
    case v1::Event::kHeartbeat:
      append_status(event.heartbeat(), text);
      return true;
    case v1::Event::kMark:
      text += fmt::format("mark{}: {}\n", place_of(event.mark()), printable(event.mark().text()));
      return true;
    case v1::Event::kNotice:
      text +=
          fmt::format("notice{}: {}\n", place_of(event.notice()), printable(event.notice().text()));
      return true;
    case v1::Event::kSeek:
      text += fmt::format("the replay jumps, and goes on{}\n", place_of(event.seek()));
      return true;
    case v1::Event::kCamera:
      text += describe(event.camera()) + '\n';
      return true;
    case v1::Event::kGap:
      text += describe(event.gap()) + '\n';
      return true;
    default:
      return false;
  }
}

}  // namespace tensio
