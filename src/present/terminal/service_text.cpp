#include "present/terminal/service_text.h"

#include <map>

#include <fmt/format.h>

#include "common/log.h"
#include "present/service_lines.h"
#include "present/terminal/layout.h"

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

bool append_service_event(const v1::Event& event, std::string& text) {
  switch (event.payload_case()) {
    case v1::Event::kSettings:
      append_settings(event.settings(), text);
      return true;
    case v1::Event::kHeartbeat:
      append_paragraph(result_of(event.heartbeat()), text);
      return true;
    case v1::Event::kMark:
      text += fmt::format("mark{}: {}\n", place_of(event.mark()), printable(event.mark().text()));
      return true;
    case v1::Event::kNotice:
      text +=
          fmt::format("notice{}: {}\n", place_of(event.notice()), printable(event.notice().text()));
      return true;
    case v1::Event::kSensor:
      text += printable(fmt::format("{} at {:.3f} s: {:g} {}", event.sensor().name(),
                                    event.sensor().time_s(), event.sensor().value(),
                                    event.sensor().unit())) +
              '\n';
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
