// `control` asks a running service, and `key` makes what that takes from another host.
#include <memory>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bus/endpoints.h"
#include "bus/publisher.h"
#include "bus/subscriber.h"
#include "cli/command.h"
#include "common/errors.h"
#include "common/log.h"
#include "formats/event_format.h"
#include "present/service_lines.h"
#include "present/terminal/layout.h"
#include "present/terminal/service_text.h"
#include "rack/rack.h"
#include "runfile/run_labels.h"

namespace tensio {
namespace {

constexpr double kTimeoutS = 5;

// A bath takes a quarter of a second for each command, and one that was lost has to be greeted.
constexpr double kDeviceTimeoutS = 20;

enum class Action {
  kStatus,
  kPause,
  kResume,
  kStep,
  kStopRecording,
  kStopPump,
  kStartProgram,
  kStopHeating,
  kRefilled,
  kRecord,
  kDose,
  kMark,
  kSet,
  kSeek,
  kSeekFrame,
  kSpeed,
  kTemperature,
  kHeat,
  kSensor
};
constexpr std::array<std::string_view, 19> kActions = {
    "status",    "pause",         "resume",       "step",     "stop-recording",
    "stop-pump", "start-program", "stop-heating", "refilled", "record",
    "dose",      "mark",          "set",          "seek",     "seek-frame",
    "speed",     "temperature",   "heat",         "sensor"};

struct ControlArguments {
  std::string endpoint = kDefaultTrackerEndpoint;
  std::optional<Key> key;
  bool frames = false;
  RunLabels labels;
  bool json = false;
};

void add_changes(const Words& words, v1::Request::ChangeSettings& changes) {
  if (words.empty()) throw UserError("needs NAME=VALUE");
  for (const std::string& word : words) {
    const std::size_t sign = word.find('=');
    if (sign == std::string::npos) throw UserError("needs NAME=VALUE, not '{}'", word);
    (*changes.mutable_values())[valid_utf8(word.substr(0, sign))] =
        valid_utf8(word.substr(sign + 1));
  }
}

v1::Request request_for(Action action, const Words& words, const ControlArguments& settings) {
  const std::string text = valid_utf8(fmt::format("{}", fmt::join(words, " ")));
  if (action < Action::kRecord && !words.empty())
    throw UserError("takes nothing more, and '{}' is more", text);
  v1::Request request;
  switch (action) {
    case Action::kStatus:
      request.mutable_status();
      break;
    case Action::kPause:
      request.mutable_pause();
      break;
    case Action::kResume:
      request.mutable_resume();
      break;
    case Action::kStep:
      request.mutable_step();
      break;
    case Action::kStopRecording:
      request.mutable_stop_recording();
      break;
    case Action::kStopPump:
      request.mutable_stop_pump();
      break;
    case Action::kStartProgram:
      request.mutable_start_program();
      break;
    case Action::kStopHeating:
      request.mutable_stop_heating();
      break;
    case Action::kRefilled:
      request.mutable_refilled();
      break;
    case Action::kHeat:
      request.mutable_heat()->set_celsius(parse_number(text, -1e6, 1e6));
      break;
    case Action::kSensor:
      if (words.size() != 2 && words.size() != 3)
        throw UserError("needs NAME VALUE, and then any UNIT");
      request.mutable_sensor()->set_name(valid_utf8(words[0]));
      request.mutable_sensor()->set_value(parse_number(words[1], -1e300, 1e300));
      if (words.size() == 3) request.mutable_sensor()->set_unit(valid_utf8(words[2]));
      break;
    case Action::kDose:
      request.mutable_dose()->set_volume_ul(parse_number(text, -1e6, 1e6));
      break;
    case Action::kRecord:
      request.mutable_start_recording()->set_name(text);
      request.mutable_start_recording()->set_frames(settings.frames);
      request.mutable_start_recording()->set_sample(valid_utf8(settings.labels.sample));
      request.mutable_start_recording()->set_notes(valid_utf8(settings.labels.notes));
      break;
    case Action::kMark:
      request.mutable_mark()->set_text(text);
      break;
    case Action::kSet:
      add_changes(words, *request.mutable_settings());
      break;
    case Action::kSeek:
      request.mutable_seek()->set_time_s(parse_number(text, -1e12, 1e12));
      break;
    case Action::kSeekFrame:
      request.mutable_seek()->set_frame(parse_integer(text, 0, INT32_MAX));
      break;
    case Action::kTemperature:
      request.mutable_temperature()->set_celsius(parse_number(text, -1e6, 1e6));
      break;
    case Action::kSpeed:
      request.mutable_speed()->set_factor(parse_number(text, 0, 1e6));
      break;
  }
  return request;
}

ExitStatus control(const ControlArguments& settings, const Words& words) {
  v1::Request request;
  std::string subject = "the request";
  try {
    const auto action = static_cast<Action>(parse_choice(words.front(), kActions));
    subject = words.front();
    request = request_for(action, Words(words.begin() + 1, words.end()), settings);
  } catch (const UserError& error) {
    throw error.of_option(subject);
  }
  const v1::Reply reply = ask_service(settings.endpoint, settings.key, request,
                                      is_for_a_device(request) ? kDeviceTimeoutS : kTimeoutS);
  if (!reply.error().empty()) throw UserError(reply.error());
  std::string text;
  if (settings.json) {
    append_json(reply, text);
    text += '\n';
  } else {
    append_paragraph(result_of(reply.status()), text);
    if (reply.has_settings()) append_settings(reply.settings(), text);
  }
  fmt::print("{}", text);
  return kMeasured;
}

}  // namespace

Command control_command() {
  const auto settings = std::make_shared<ControlArguments>();
  return {
      "control",
      "Ask a running service for its status, or tell it what to do",
      {"REQUEST",
       "status, set NAME=VALUE..., record [NAME], stop-recording, mark TEXT, temperature "
       "CELSIUS, sensor NAME VALUE [UNIT]; with a pump: dose MICROLITRES, stop-pump, "
       "start-program, refilled; with a "
       "thermostat: "
       "heat CELSIUS, stop-heating; in a replay: pause, "
       "resume, step, seek SECONDS, seek-frame NUMBER, speed FACTOR",
       1, -1},
      {{"connect", "ENDPOINT",
        fmt::format("Where the service publishes (default {})", kDefaultTrackerEndpoint),
        text_into(settings->endpoint)},
       key_option(settings->key),
       {"record-frames", "", "With record: keep the frames too", switch_into(settings->frames)},
       {"sample", "TEXT", "With record: the sample's name", text_into(settings->labels.sample)},
       {"notes", "TEXT", "With record: anything else to keep", text_into(settings->labels.notes)},
       {"json", "", "Print the reply as one line of JSON", switch_into(settings->json)}},
      [settings](const Words& words) { return control(*settings, words); }};
}

Command key_command() {
  return {"key",
          "Make the key that a service shares with other hosts",
          {"FILE", "A new file, to be copied to each host and given as --key", 1, 1},
          {},
          [](const Words& words) {
            write_new_key(words.front());
            log_line(fmt::format("made {}; whoever has it can control the service", words.front()));
            return kMeasured;
          }};
}

}  // namespace tensio
