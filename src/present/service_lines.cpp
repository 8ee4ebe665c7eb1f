#include "present/service_lines.h"

#include <map>

#include "common/log.h"
#include "model/states.h"
#include "present/rounding.h"

namespace tensio {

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

Result result_of(const v1::Status& status) {
  Result result{fmt::format("{}, {}: {}", status.program(), status.stage(), status.state())};
  if (!status.source().empty()) result.say("source", status.source());
  if (!status.run_id().empty())
    result.say("run", fmt::format("{}, {} events", status.run_id(), status.last_sequence()));
  if (status.has_frames()) {
    // The rate is not known in a run's first second.
    const std::string rate =
        status.has_frames_per_s() ? fmt::format("; {:.3g} a second", status.frames_per_s()) : "";
    result.say("frames",
               fmt::format("{}, and {} lost{}", status.frames(), status.frames_lost(), rate));
  }
  if (status.has_time_s()) {
    result.say("time",
               fmt::format("{:.3f} s{}", status.time_s(),
                           status.has_end_s() ? fmt::format(" of {:.3f}", status.end_s()) : ""));
  }
  if (status.has_speed())
    result.say("speed", status.speed() > 0 ? fmt::format("{:g}", status.speed()) : "flat out");
  if (status.has_dose())
    result.say(status.has_pump_connected() && !status.pump_connected() ? "programme" : "pump",
               describe(status.dose()));
  if (status.pump_connected()) result.say("plunger", describe_plunger(status.dose()));
  if (status.thermostat().has_temperature_c())
    result.say("temperature", fmt::format("{:.2f} °C", status.thermostat().temperature_c()));
  if (status.has_thermostat()) result.say("heat", describe(status.thermostat()));
  for (const std::string& warning : status.device_warnings()) result.say("warning", warning);
  if (!status.recording().empty())
    result.say("recording",
               status.recording() + (status.recording_frames() ? ", with frames" : ""));
  if (!status.recording_fault().empty()) result.say("warning", status.recording_fault());
  return result;
}

}  // namespace tensio
