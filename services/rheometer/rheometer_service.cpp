#include "rheometer/rheometer_service.h"

#include <atomic>

#include <fmt/format.h>

#include "bus/subscriber.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/text.h"
#include "present/service_lines.h"

namespace tensio {
namespace {

constexpr double kPollS = 0.05;
constexpr double kSilenceS = 3;

struct Progress : Responder {
  std::string tracker;
  std::atomic<RunState> state = RunState::kWaiting;

  void describe(v1::Status& status) override {
    status.set_stage("rheometer");
    status.set_source(tracker);
    status.set_state(name_of(state));
  }

  void carry_out(const v1::Request& request, double /*asked_s*/, v1::Reply& /*reply*/) override {
    if (!request.has_status())
      throw UserError("this is a rheometer; ask its tracker, on {}", tracker);
  }
};

}  // namespace

void serve_rheometer(const std::string& tracker_endpoint, const PublisherSettings& publishing,
                     const RheometerSettings& settings, bool once) {
  Publisher publisher(publishing);
  Subscriber samples({tracker_endpoint}, {.key = publishing.key});
  Progress progress;
  progress.tracker = valid_utf8(tracker_endpoint);
  const Publisher::Serving serving = publisher.serve(progress);
  RheometerStage stage(settings, [&](const v1::Event& event) { publisher.publish(event); });
  std::string tracker_run;
  bool running = false;
  v1::Event event;
  // A stop leaves a burst under way open, for the next rheometer to finish.
  while (!stop_requested()) {
    if (!samples.receive(event, kPollS)) {
      if (running && samples.silent_s(0) > kSilenceS) progress.state = RunState::kStalled;
      continue;
    }
    if (event.has_heartbeat()) continue;
    if (event.has_gap()) log_line(describe(event.gap()));
    const bool lacks_events = event.gap().has_last_sequence();
    if (event.run_id() != tracker_run || lacks_events) {
      stage.finish();
      tracker_run = event.run_id();
      // After a gap, the results are not those that a rheometer with the whole run would give.
      publisher.begin_run(lacks_events
                              ? fmt::format("{}+{}", tracker_run, event.gap().last_sequence())
                              : tracker_run);
    }
    stage.handle(event);
    if (event.has_end()) publisher.publish(event);
    running = !event.has_end();
    progress.state = running ? RunState::kRunning : RunState::kEnded;
    if (once && !running) return;
  }
}

}  // namespace tensio
