#include <algorithm>
#include <memory>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bus/endpoints.h"
#include "bus/publisher.h"
#include "bus/subscriber.h"
#include "cli/command.h"
#include "cli/output.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/text.h"

namespace tensio {
namespace {

constexpr double kPollS = 0.05;
constexpr double kSilenceS = 4;
constexpr int kPollsToWake = 10;

struct SubscribeArguments {
  OutputSettings output;
  SubscriberSettings subscriber;
  bool follow = false;
};

Position parse_position(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, ':');
  if (parts.size() != 2 || parts[0].empty())
    throw UserError("has to be a run id, a colon and a sequence number, not '{}'", text);
  return {valid_utf8(parts[0]), static_cast<std::uint64_t>(parse_number(parts[1], 0, 1e15))};
}

void report_silence(const Subscriber& subscriber, const Words& endpoints,
                    std::vector<bool>& silent) {
  for (std::size_t i = 0; i < endpoints.size(); ++i) {
    if (silent[i] || subscriber.silent_s(i) < kSilenceS) continue;
    log_line(
        fmt::format("no heartbeat from {}: it is not running, out of reach or has another "
                    "--key; still waiting",
                    endpoints[i]));
    silent[i] = true;
  }
}

ExitStatus subscribe(const SubscribeArguments& settings, Words endpoints) {
  if (endpoints.empty()) endpoints = {kDefaultTrackerEndpoint};
  if (endpoints.size() > 1 && !settings.subscriber.after.run_id.empty())
    throw UserError("--after takes one endpoint, since each numbers its own events");
  Output output(settings.output, "sample");
  Subscriber subscriber(endpoints, settings.subscriber);
  bool has_begun = false;
  std::vector<bool> ended(endpoints.size());
  std::vector<bool> silent(endpoints.size());
  bool measured = false;
  int empty_polls = 0;
  v1::Event event;
  while (!stop_requested() && (settings.follow || std::ranges::count(ended, false) > 0)) {
    if (!subscriber.receive(event, 0)) {
      output.flush();
      if (!subscriber.receive(event, kPollS)) {
        if (empty_polls == kPollsToWake && !std::exchange(has_begun, true))
          log_line(fmt::format("waiting for a run on {}", fmt::join(endpoints, " and ")));
        // Silence is not reported at once, since it may be this process that was asleep.
        if (++empty_polls > kPollsToWake) report_silence(subscriber, endpoints, silent);
        continue;
      }
    }
    empty_polls = 0;
    has_begun |= !event.has_heartbeat();
    output.write(event);
    measured |= event.has_modulus() || event.sample().has_bond();
    // A publisher that has ended is expected to fall silent.
    const std::size_t index = subscriber.last_index();
    if (!event.has_heartbeat()) ended[index] = event.has_end();
    silent[index] = ended[index];
  }
  output.end_run();
  return measured ? kMeasured : kNothingMeasured;
}

}  // namespace

Command subscribe_command() {
  const auto settings = std::make_shared<SubscribeArguments>();
  SubscriberSettings& subscriber = settings->subscriber;
  Options options = output_options(settings->output);
  append(options, {{"follow", "", "Go on after the end of a run", switch_into(settings->follow)},
                   {"from-now", "", "Leave out what the run has published so far",
                    switch_into(subscriber.from_now)},
                   {"after",
                    "RUN_ID:SEQUENCE",
                    "Go on from this event",
                    parsed_by([&subscriber](const std::string& text) {
                      subscriber.after = parse_position(text);
                    }),
                    {},
                    {"from-now"}},
                   key_option(subscriber.key)});
  return {"subscribe",
          "Print what a service publishes, from the start of its run",
          {"ENDPOINT", fmt::format("One or more (default {})", kDefaultTrackerEndpoint), 0, -1,
           "connect"},
          options,
          [settings](const Words& words) { return subscribe(*settings, words); }};
}

}  // namespace tensio
