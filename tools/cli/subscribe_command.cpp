#include <memory>

#include <fmt/format.h>

#include "bus/publisher.h"
#include "bus/subscriber.h"
#include "cli/command.h"
#include "cli/output.h"
#include "common/log.h"
#include "common/stop_signal.h"

namespace tensio {
namespace {

struct Settings {
  OutputSettings output;
  bool follow = false;
};

ExitStatus subscribe(const Settings& settings, Words endpoints) {
  if (endpoints.empty()) endpoints = {kDefaultTrackerEndpoint};
  Output output(settings.output, "sample");
  Subscriber subscriber(endpoints, {});
  show_status(fmt::format("waiting for {}", fmt::join(endpoints, " and ")));
  std::size_t ends = 0;
  std::uint64_t next_frame = 0;
  bool measured = false;
  v1::Event event;
  while (!stop_requested() && (settings.follow || ends < endpoints.size())) {
    if (!subscriber.receive(event, std::chrono::milliseconds(0))) {
      output.flush();
      if (!subscriber.receive(event, std::chrono::milliseconds(50))) continue;
    }
    if (event.has_sample()) {
      const std::uint64_t first = event.sample().frame() - event.sample().frames_lost();
      if (first > next_frame)
        log_line(fmt::format("missed frames {} to {}, by joining late or falling behind",
                             next_frame, first - 1));
      next_frame = event.sample().frame() + 1;
    }
    output.write(event);
    measured |= event.has_modulus() || event.sample().has_bond();
    if (event.has_end()) ++ends;
  }
  output.flush();
  show_status("");
  return measured ? kMeasured : kNothingMeasured;
}

}  // namespace

Command subscribe_command() {
  const auto settings = std::make_shared<Settings>();
  Options options = output_options(settings->output);
  options.push_back({"follow", "", "Go on after the end of a run", switch_into(settings->follow)});
  return {"subscribe",
          "Print what a running service publishes",
          {"ENDPOINT", fmt::format("One or more (default {})", kDefaultTrackerEndpoint), 0, -1},
          options,
          [settings](const Words& words) { return subscribe(*settings, words); }};
}

}  // namespace tensio
