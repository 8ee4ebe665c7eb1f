// The long-running stages: `serve`, and its two halves `tracker` and `rheometer`.
#include <sys/resource.h>
#include <unistd.h>

#include <memory>
#include <thread>

#include <fmt/core.h>

#include "cli/analysis.h"
#include "common/log.h"
#include "rheometer/rheometer_stage.h"

namespace tensio {
namespace {

// A subscriber that was started first retries every 0.1 s, and would otherwise miss the first
// frames.
constexpr std::chrono::milliseconds kJoiningTime{300};

struct ServeSettings {
  TrackerSettings tracker;
  RheometerSettings rheometer;
  std::string endpoint = kDefaultTrackerEndpoint;
  double speed = 1;
  int subscribers = 0;
};

// The rheometer on a thread of its own, fed over a private socket so that its last modulus goes
// out before the End does.
class InnerRheometer {
 public:
  InnerRheometer(Publisher& outlet, const RheometerSettings& settings)
      : feed_("inproc://samples"),
        samples_({feed_.endpoint()}, {"sample", "end"}),
        thread_([this, &outlet, settings] {
          // A fit takes milliseconds, and must give way to a frame. Linux sets this for each
          // thread.
          constexpr int kLowPriority = 15;
          setpriority(PRIO_PROCESS, gettid(), kLowPriority);
          run_rheometer(samples_, outlet, settings, Until::kEndOfRun);
        }) {
    feed_.wait_for_subscribers(1);
  }
  InnerRheometer(const InnerRheometer&) = delete;
  InnerRheometer& operator=(const InnerRheometer&) = delete;

  // Also after an exception, the thread needs an End to stop at.
  ~InnerRheometer() {
    v1::Event end;
    end.mutable_end()->set_reason("the tracker failed");
    feed_.publish(end, "");
  }

  void feed(const v1::Event& event, const std::string& run_id) { feed_.publish(event, run_id); }

 private:
  Publisher feed_;
  Subscriber samples_;
  std::jthread thread_;
};

ExitStatus serve(const ServeSettings& settings, const Words& words, bool with_rheometer) {
  const MeasureSettings measure = resolve(settings.tracker);
  const Input input = group_inputs(words).front();
  Publisher publisher(settings.endpoint);
  // A file is opened first, so that its faults show at once; a camera last, or its frames would
  // age.
  const bool is_file = input.kind == Input::Kind::kStills || input.kind == Input::Kind::kVideoFile;
  auto source = is_file ? open_source(input, settings.tracker.source) : nullptr;
  log_line(fmt::format("publishing on {}", publisher.endpoint()));
  if (settings.subscribers > 0) {
    publisher.wait_for_subscribers(settings.subscribers);
  } else {
    std::this_thread::sleep_for(kJoiningTime);
  }

  if (!source) source = open_source(input, settings.tracker.source);
  const std::string run_id = new_run_id();
  std::optional<InnerRheometer> rheometer;
  RheometerSettings rheology = settings.rheometer;
  rheology.facts.delta_rho_kg_per_m3 = measure.delta_rho_kg_per_m3;
  if (with_rheometer) rheometer.emplace(publisher, rheology);
  const TrackerRun run{.settings = measure,
                       .speed = settings.speed > 0 ? std::optional(settings.speed) : std::nullopt};
  return report(input, run_tracker(*source, run, [&](const v1::Event& event) {
                  if (!rheometer || !event.has_end()) publisher.publish(event, run_id);
                  if (rheometer) rheometer->feed(event, run_id);
                }));
}

Command frame_service(const std::string& name, const std::string& summary, bool with_rheometer) {
  const auto settings = std::make_shared<ServeSettings>();
  Options options = measure_options(settings->tracker);
  if (with_rheometer) append(options, rheometer_options(settings->rheometer));
  append(options,
         {{"publish", "ENDPOINT",
           fmt::format("Where to publish (default {})", kDefaultTrackerEndpoint),
           text_into(settings->endpoint)},
          {"speed", "FACTOR", "Pace of a replay: 1 is its own (default), 0 flat out",
           number_into(settings->speed, 0, 1e6)},
          {"wait-for", "COUNT", "Start only when this many subscribers to samples have connected",
           integer_into(settings->subscribers, 0, 1000)}});
  return {name,
          summary,
          {"SOURCE", "A video, a folder of pictures, /dev/videoN or a GStreamer pipeline", 1, 1},
          options,
          [settings, with_rheometer](const Words& words) {
            return serve(*settings, words, with_rheometer);
          }};
}

struct AloneSettings {
  RheometerSettings rheometer;
  std::string endpoint = kDefaultRheometerEndpoint;
  bool once = false;
};

ExitStatus serve_moduli(const AloneSettings& settings, const Words& words) {
  const std::string tracker = words.empty() ? kDefaultTrackerEndpoint : words.front();
  Publisher publisher(settings.endpoint);
  Subscriber samples({tracker}, {"sample", "end"});
  log_line(fmt::format("publishing on {} the moduli of {}", publisher.endpoint(), tracker));
  run_rheometer(samples, publisher, settings.rheometer,
                settings.once ? Until::kEndOfRunOrStop : Until::kStop);
  return kMeasured;
}

}  // namespace

Command serve_command() {
  return frame_service("serve", "Measure live and publish samples and moduli over ZeroMQ", true);
}

Command tracker_command() {
  return frame_service("tracker", "The first half of serve: publish samples only", false);
}

Command rheometer_command() {
  const auto settings = std::make_shared<AloneSettings>();
  return {"rheometer",
          "The second half of serve: subscribe to a tracker and publish moduli",
          {"ENDPOINT", fmt::format("The tracker's (default {})", kDefaultTrackerEndpoint), 0, 1},
          {{"publish", "ENDPOINT",
            fmt::format("Where to publish (default {})", kDefaultRheometerEndpoint),
            text_into(settings->endpoint)},
           {"once", "", "Exit at the end of a run instead of waiting for the next",
            switch_into(settings->once)},
           rheometer_options(settings->rheometer).front(),
           delta_rho_option(settings->rheometer)},
          [settings](const Words& words) { return serve_moduli(*settings, words); }};
}

}  // namespace tensio
