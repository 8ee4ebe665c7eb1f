// The long-running stages: `serve`; its parts `tracker`, `rheometer` and `recorder`; and `replay`.
#include <memory>
#include <thread>

#include <fmt/format.h>

#include "bus/endpoints.h"
#include "capture/inputs.h"
#include "cli/run_status.h"
#include "cli/transcript.h"
#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "monitor/monitor.h"
#include "rheometer/rheometer_service.h"
#include "runfile/data_folder.h"
#include "setup/measure_options.h"
#include "station/station.h"

namespace tensio {
namespace {

struct ServeSettings : StationSettings {
  HttpSettings http;
  TranscriptSettings transcript;
};

ExitStatus serve(ServeSettings settings, const Words& words) {
  const Input input = group_inputs(words).front();
  if (settings.tracker.learns_camera_first)
    throw UserError(
        "a service learns its camera as it goes; to learn it first, run 'tensio calibrate film'");
  const bool with_page = !settings.http.host.empty();
  Preview preview;
  Transcript transcript(settings.transcript, input);
  if (with_page || transcript.wants_pictures()) settings.preview = &preview;
  settings.stay |= with_page;
  Station station(input, settings);
  std::optional<Monitor> monitor;
  if (with_page) {
    monitor.emplace(settings.http, station, preview,
                    RunOrigin{command_line(), input, settings.labels});
    log_line(fmt::format("the page is on {}", monitor->address()));
  }
  transcript.follow(station.publisher().inner_endpoint());
  RunSummary summary;
  try {
    summary = station.run();
  } catch (const std::exception& error) {
    if (station.release_devices()) throw;
    log_line(error.what());
    return kStopNotConfirmed;
  }
  const bool devices_are_safe = station.release_devices();
  transcript.finish(station.publisher().position(), preview);
  const ExitStatus status = report(input, summary);
  if (!devices_are_safe) return kStopNotConfirmed;
  if (!station.records_are_whole()) return kWrongCallOrInput;
  // A service that stopped when it was asked to has not failed.
  return stop_requested() && status == kNothingMeasured ? kMeasured : status;
}

Command station_command(StationSettings::Stage stage, const std::string& name,
                        const std::string& summary) {
  const auto settings = std::make_shared<ServeSettings>();
  settings->stage = stage;
  settings->publisher.endpoint = kDefaultTrackerEndpoint;
  Command command{name, summary, {"RUN_FILE", "From --record", 1, 1}};
  if (stage != StationSettings::Stage::kReplay) {
    command.operands = {"SOURCE",
                        "A camera as 'tensio cameras' names it, rtsp://..., a video, a folder of "
                        "pictures, a run file or a GStreamer pipeline",
                        1, 1, "source"};
    command.options = measure_options(settings->tracker);
    append(command.options, source_options(settings->tracker));
  }
  append(command.options, station_options(*settings));
  append(command.options, monitor_options(settings->http));
  append(command.options, transcript_options(settings->transcript));
  command.run = [settings](const Words& words) { return serve(*settings, words); };
  return command;
}

ExitStatus record(RecorderSettings settings, const Words& endpoints) {
  if (settings.path.empty()) throw UserError("the recorder needs --record FILE");
  settings.path = run_file_path(settings.path);
  settings.endpoints = endpoints.empty() ? Words{kDefaultTrackerEndpoint} : endpoints;
  Recorder recorder(settings);
  log_line(fmt::format("recording to {}", settings.path.string()));
  while (!recorder.is_done() && !stop_requested())
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  recorder.finish({});
  if (!recorder.fault().empty()) throw UserError(recorder.fault());
  return kMeasured;
}

}  // namespace

Command serve_command() {
  return station_command(StationSettings::Stage::kServe, "serve",
                         "Measure live, publish samples and moduli over ZeroMQ, and record them");
}

Command tracker_command() {
  return station_command(StationSettings::Stage::kTracker, "tracker",
                         "A part of serve: publish samples only");
}

Command replay_command() {
  return station_command(StationSettings::Stage::kReplay, "replay",
                         "Publish a run file's numbers as they were recorded");
}

Command rheometer_command() {
  struct RheometerArguments {
    RheometerSettings rheometer;
    PublisherSettings publisher{.endpoint = kDefaultRheometerEndpoint};
    bool once = false;
  };
  const auto settings = std::make_shared<RheometerArguments>();
  Options options = publisher_options(settings->publisher);
  append(options, rheometer_options(settings->rheometer));
  options.push_back({"once", "", "Exit at the end of a run instead of waiting for the next",
                     switch_into(settings->once)});
  return {"rheometer",
          "A part of serve: subscribe to a tracker and publish moduli",
          {"ENDPOINT", fmt::format("The tracker's (default {})", kDefaultTrackerEndpoint), 0, 1,
           "connect"},
          options,
          [settings](const Words& words) {
            serve_rheometer(words.empty() ? kDefaultTrackerEndpoint : words.front(),
                            settings->publisher, settings->rheometer, settings->once);
            return kMeasured;
          }};
}

Command recorder_command() {
  const auto settings = std::make_shared<RecorderSettings>();
  return {"recorder",
          "A part of serve: subscribe to other stages and keep their run in a file",
          {"ENDPOINT", fmt::format("One or more (default {})", kDefaultTrackerEndpoint), 0, -1,
           "connect"},
          {{"record", "FILE", "A new file; in a folder, it is named by the time",
            file_into(settings->path)},
           key_option(settings->subscriber.key)},
          [settings](const Words& words) { return record(*settings, words); }};
}

}  // namespace tensio
