// `demo` runs the service, its doser and its page on the virtual rig.
#include <unistd.h>

#include <thread>

#include <fmt/core.h>

#include "cli/analysis.h"
#include "cli/rig_options.h"
#include "common/clocks.h"
#include "common/errors.h"
#include "common/stop_signal.h"
#include "monitor/monitor.h"
#include "station/station.h"
#include "store/programme_file.h"

namespace tensio {
namespace {

constexpr int kUsualPort = 8080;

constexpr const char* kSweep = R"([[step]]
kind = "frequency_sweep"
frequencies_hz = [0.5, 0.2, 0.1, 0.05]
amplitude = 0.05
cycles = 6
)";

// For when nobody is watching.
constexpr const char* kShortSweep = R"([[step]]
kind = "frequency_sweep"
frequencies_hz = [1, 0.6, 0.35]
amplitude = 0.03
cycles = 5
)";

class RigPump : public Pump {
 public:
  void set_rate(double rate_ul_per_s) override { rate = rate_ul_per_s; }
  std::atomic<double> rate = 0;
};

// A frame is drawn while the doser answers the one before, so each answer comes a frame late.
class RigCamera : public FrameSource {
 public:
  RigCamera(VirtualRig& rig, const RigPump& pump) : rig_(rig), pump_(pump) {}

  std::optional<Frame> next() override {
    if (stop_requested()) return std::nullopt;
    rig_.advance();
    picture_ = rig_.photograph();
    // After a pause of the whole machine it does not race to catch up, which the doser could not
    // follow.
    constexpr double kMostLateS = 0.02;
    start_s_ = std::max(start_s_, steady_now_s() - rig_.time_s() - kMostLateS);
    std::this_thread::sleep_for(
        std::chrono::duration<double>(start_s_ + rig_.time_s() - steady_now_s()));
    rig_.set_rate(pump_.rate);
    return Frame{.image = picture_.view(),
                 .index = rig_.frame() - 1,
                 .time_s = rig_.time_s(),
                 .arrival_unix_s = unix_now_s(),
                 .source = kRigName};
  }
  [[nodiscard]] std::optional<double> progress() const override { return std::nullopt; }
  [[nodiscard]] bool is_live() const override { return true; }

 private:
  VirtualRig& rig_;
  const RigPump& pump_;
  double start_s_ = steady_now_s();
  GreyImage picture_;
};

void gather_bursts(const std::stop_token& stop, const std::string& endpoint, bool attended,
                   std::vector<v1::Modulus>& bursts) {
  Subscriber subscriber({endpoint});
  for (v1::Event event; !event.has_end();) {
    if (!subscriber.receive(event, 0.1)) {
      if (stop.stop_requested()) return;
      continue;
    }
    if (event.has_modulus() && !event.modulus().provisional()) bursts.push_back(event.modulus());
    if (!attended && (event.dose().state() == "done" || event.dose().state() == "stopped"))
      request_stop();
  }
}

ExitStatus demo() {
  const bool attended = isatty(STDIN_FILENO) != 0 && isatty(STDERR_FILENO) != 0;
  RigSettings truth{.relaxation_s = attended ? 1.5 : 0.4, .delay_s = 0.05};
  truth.drop.camera = {.width_px = 640, .height_px = 512};
  VirtualRig rig(truth);
  const auto pump = std::make_shared<RigPump>();
  const Input input{.kind = Input::Kind::kVirtual, .name = kRigName, .open_virtual = [&] {
                      return std::make_unique<RigCamera>(rig, *pump);
                    }};
  const char* sweep = attended ? kSweep : kShortSweep;
  Preview preview;
  // Not the usual endpoint, where a client that waits for a real drop would take this for one.
  Station station(input, {.tracker = settings_for(rig, truth),
                          .publisher = {.endpoint = "tcp://127.0.0.1:*"},
                          .preview = &preview,
                          .dose = {.programme = parse_programme(sweep, "the demo"),
                                   .programme_text = sweep,
                                   .virtual_pump = pump}});
  const std::string& endpoint = station.publisher().inner_endpoint();
  std::optional<Monitor> monitor;
  try {
    monitor.emplace(HttpSettings{"127.0.0.1", kUsualPort}, endpoint, preview);
  } catch (const UserError&) {
    monitor.emplace(HttpSettings{"127.0.0.1", 0}, endpoint, preview);
  }
  fmt::print("A virtual pump takes a virtual drop through a frequency sweep. Watch it on {} {}\n",
             monitor->address(), attended ? "(Ctrl-C ends it)" : "for half a minute");
  std::fflush(stdout);
  std::vector<v1::Modulus> bursts;
  std::jthread listener(gather_bursts, endpoint, attended, std::ref(bursts));
  const ExitStatus status = report(input, station.run());
  listener = {};
  fmt::print("{}", beside_the_truth(bursts, truth));
  return status;
}

}  // namespace

Command demo_command() {
  return {"demo",
          "Run a sweep on a virtual drop, with the page in your browser",
          {},
          {},
          [](const Words&) { return demo(); }};
}

}  // namespace tensio
