#include "devices/pumps/harvard_line.h"

#include <map>

#include <fmt/format.h>

#include "common/text.h"

namespace tensio {
namespace {

constexpr char kXon = '\x11';
constexpr double kHarvardReplyS = 0.4;

// Parses a rate such as "1.26 nl/min", and gives NaN for anything else.
double ul_per_s_in(std::string_view text) {
  static const std::map<char, double> volumes = {{'m', 1e3}, {'u', 1}, {'n', 1e-3}, {'p', 1e-6}};
  static const std::map<char, double> times = {{'h', 3600}, {'m', 60}, {'s', 1}};
  const std::vector<std::string_view> words = split(trimmed(text), ' ');
  const std::vector<std::string_view> units = split(words.back(), '/');
  if (units.size() != 2 || units[0].empty() || units[1].empty() || !volumes.contains(units[0][0]) ||
      !times.contains(units[1][0]))
    return NAN;
  return to_number(words[0]).value_or(NAN) * volumes.at(units[0][0]) / times.at(units[1][0]);
}

bool mentions(const std::string& text, std::string_view words) {
  return lower_case(text).find(words) != std::string::npos;
}

}  // namespace

// The @ keeps the pump from redrawing its screen, which is slow.
std::string HarvardLine::framed(const std::string& command) const {
  return (address_ > 0 ? std::to_string(address_) : "@") + command + '\r';
}

HarvardLine::Reply HarvardLine::reply_in(const std::string& whole) const {
  const auto without_address = [&](std::string_view line, const char* then) {
    const std::string prefix = fmt::format("{:02}{}", address_, then);
    return std::string(trimmed(line.substr(line.starts_with(prefix) ? prefix.size() : 0)));
  };
  std::vector<std::string_view> lines = split(whole, '\n');
  Reply reply{.prompt = without_address(lines.back(), "")};
  lines.pop_back();
  for (const std::string_view line : lines) {
    const std::string text = without_address(line, ":");
    // A prompt that came unasked, or the echo of the command, is no part of the answer.
    if (text.find_first_not_of("0123456789:<>*T") == std::string::npos || text.starts_with('@'))
      continue;
    reply.text += (reply.text.empty() ? "" : "; ") + text;
  }
  if (mentions(reply.text, " error:")) reply.error = without_address(lines.back(), ":");
  return reply;
}

HarvardLine::Reply HarvardLine::exchange(const std::string& command) {
  constexpr int kAttempts = 2;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const double sent_s = dialogue.now_s();
    if (const auto whole = dialogue.ask(framed(command), kHarvardReplyS, up_to(kXon))) {
      Reply reply = reply_in(*whole);
      reply.took_s = dialogue.now_s() - sent_s;
      reply.sent_s = sent_s;
      return reply;
    }
  }
  dialogue.lose(
      fmt::format("it does not answer; check its power, cable, baud rate ({}) and address ({})",
                  baud_, address_));
}

HarvardLine::Reply HarvardLine::order(const std::string& command) {
  Reply reply = exchange(command);
  // Greeting the pump again brings it back from another screen.
  if (!reply.error.empty()) {
    dialogue.lose(fmt::format("it refuses '{}' ({}); it has to show its Quick Start screen",
                              command, reply.error));
  }
  return reply;
}

void HarvardLine::tell(const std::string& command) {
  dialogue.ask(framed(command), kHarvardReplyS / 4, up_to(kXon));
}

std::string HarvardLine::identity() {
  const Reply model = exchange("ver");
  const Reply details = exchange("version");
  std::string identity = model.error.empty() ? model.text : "";
  for (const std::string_view line : split(details.text, ';')) {
    if (mentions(std::string(line), "serial")) identity += fmt::format(", {}", line);
  }
  return identity;
}

// The 11 Elite's manual has no `load`, and models that only infuse refuse its "iw".
bool HarvardLine::load_quick_start() {
  const bool takes_both_ways = exchange("load qs iw").error.empty();
  const bool only_takes_infusing = !takes_both_ways && exchange("load qs i").error.empty();
  const std::string model = exchange("ver").text + ' ';
  return !only_takes_infusing && !mentions(model, " i ") && !mentions(model, " only ") &&
         exchange("wrate lim").error.empty();
}

std::array<double, 2> HarvardLine::rate_range() {
  const std::string range = order("irate lim").text;
  const std::size_t middle = std::min(range.find(" to "), range.size());
  const std::array<double, 2> ends = {
      ul_per_s_in(range.substr(0, middle)),
      ul_per_s_in(range.substr(std::min(middle + 4, range.size())))};
  if (std::isnan(ends[0] + ends[1]))
    dialogue.fail(fmt::format("'{}' is not a range of rates", range));
  return ends;
}

// A status is a rate, a time, a volume in femtolitres, and six flags.
HarvardLine::Status HarvardLine::status_in(const Reply& reply) const {
  constexpr std::size_t kTargetFlag = 5;
  const std::vector<std::string_view> words = split(reply.text, ' ');
  if (words.size() != 4 || !to_number(words[2]) || words[3].size() < 3)
    dialogue.fail(fmt::format("'{}' is not a status", reply.text));
  const std::string_view flags = words[3];
  return {.heading = flags[0] == 'I' ? 1 : (flags[0] == 'W' ? -1 : 0),
          .withdraws = flags[0] == 'w' || flags[0] == 'W',
          .volume_ul = 1e-9 * *to_number(words[2]),
          .is_at_a_limit_switch = flags[1] != '.',
          .is_at_its_target =
              reply.prompt == "T*" || (flags.size() > kTargetFlag && flags.back() == 'T')};
}

}  // namespace tensio
