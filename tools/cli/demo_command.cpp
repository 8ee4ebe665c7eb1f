// `demo` runs the service, its doser and its page on the virtual rig.
#include <unistd.h>

#include <thread>

#include <fmt/format.h>

#include "cli/report_file.h"
#include "cli/run_status.h"
#include "common/clocks.h"
#include "common/stop_signal.h"
#include "monitor/monitor.h"
#include "present/terminal/layout.h"
#include "present/truth_tables.h"
#include "rig/rig_devices.h"
#include "settings/programme_file.h"
#include "station/station.h"

namespace tensio {
namespace {

constexpr const char* kSweep = R"([[step]]
kind = "frequency_sweep"
frequencies_hz = [0.5, 0.2, 0.1, 0.05]
amplitude = 0.05
cycles = 6
)";

// The programme of a demo that nobody is watching.
constexpr const char* kShortSweep = R"([[step]]
kind = "sine"
frequency_hz = 1
amplitude = 0.03
cycles = 9  # the pump takes the first few to learn the drop

[[step]]
kind = "frequency_sweep"
frequencies_hz = [0.6, 0.35]
amplitude = 0.03
cycles = 5
)";

void gather_bursts(const std::stop_token& stop, const std::string& endpoint, bool attended,
                   std::vector<v1::Modulus>& bursts) {
  Subscriber subscriber({endpoint});
  for (v1::Event event; !event.has_end();) {
    if (!subscriber.receive(event, 0.1)) {
      if (stop.stop_requested()) return;
      continue;
    }
    if (event.has_modulus() && !event.modulus().provisional()) bursts.push_back(event.modulus());
    const DoseActivity pump = dose_activity_named(event.dose().state());
    if (!attended && (pump == DoseActivity::kDone || pump == DoseActivity::kStopped))
      request_stop();
  }
}

struct DemoArguments {
  HttpSettings http;
  // The demo avoids the usual endpoint, where a client that waits for a real drop would take this
  // for one.
  PublisherSettings publisher{.endpoint = "tcp://127.0.0.1:*"};
};

ExitStatus demo(const DemoArguments& settings) {
  const bool attended = isatty(STDIN_FILENO) != 0 && isatty(STDERR_FILENO) != 0;
  RigSettings truth{.relaxation_s = attended ? 1.5 : 0.4};
  truth.drop.camera = {.width_px = 640, .height_px = 512};
  PacedClock clock(1);
  RigDevices rig(truth, clock);
  const Input input = rig.input();
  const char* sweep = attended ? kSweep : kShortSweep;
  Preview preview;
  Station station(input, {.tracker = rig.tracker_settings(),
                          .publisher = settings.publisher,
                          .preview = &preview,
                          .dose = {.programme = parse_programme(sweep, "the demo"),
                                   .programme_text = sweep,
                                   .virtual_pump = rig.pump()},
                          .clock = &clock});
  const std::string& endpoint = station.publisher().inner_endpoint();
  const Monitor monitor(settings.http, station, preview, {command_line(), input});
  fmt::print("A virtual pump takes a virtual drop through a frequency sweep. Watch it on {} {}\n",
             monitor.address(), attended ? "(Ctrl-C ends it)" : "for half a minute");
  std::fflush(stdout);
  std::vector<v1::Modulus> bursts;
  std::jthread listener(gather_bursts, endpoint, attended, std::ref(bursts));
  const ExitStatus status = report(input, station.run());
  listener = {};
  fmt::print("\n{}", columns_of(beside_the_truth(bursts, truth)));
  return status;
}

}  // namespace

Command demo_command() {
  const auto settings = std::make_shared<DemoArguments>();
  Options options = monitor_options(settings->http);
  options.front().help = "Where to serve the page (default 127.0.0.1:8080, or a free port)";
  append(options, publisher_options(settings->publisher));
  return {"demo",
          "Run a sweep on a virtual drop, with the page in your browser",
          {},
          options,
          [settings](const Words&) { return demo(*settings); }};
}

}  // namespace tensio
