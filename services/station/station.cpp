#include "station/station.h"

#include <cmath>

#include <fmt/format.h>

#include "common/errors.h"
#include "common/log.h"
#include "common/stop_signal.h"
#include "common/text_file.h"
#include "runfile/data_folder.h"
#include "runfile/run_reader.h"
#include "settings/settings_file.h"
#include "setup/settings_message.h"

namespace tensio {
namespace {

using Stage = StationSettings::Stage;

constexpr std::array<const char*, 3> kStageNames = {"serve", "tracker", "replay"};
constexpr double kMostSpeed = 1e6;
constexpr double kTemperatureValidS = 60;

// A plain subscriber that was started first retries every 0.1 s, and would otherwise miss the first
// frames.
constexpr std::chrono::milliseconds kJoiningTime{300};

StationSettings checked(StationSettings settings, const Input& input) {
  if (input.kind == Input::Kind::kRunFile && settings.stage != Stage::kReplay &&
      RunReader(input.name).frame_count() == 0) {
    log_line(
        fmt::format("{} holds no frames, so its numbers are replayed as they are", input.name));
    settings.stage = Stage::kReplay;
  }
  if (settings.dose.is_wanted() && input.is_file()) {
    throw UserError(
        "{} is a recording, which no pump can move; 'tensio rehearse' tries a programme",
        input.name);
  }
  if (settings.heat.is_wanted() && input.is_file())
    throw UserError("{} is a recording, which no thermostat can warm", input.name);
  if (settings.record_frames && !settings.record) throw UserError("--record-frames needs --record");
  if (settings.record_frames && settings.stage == Stage::kReplay)
    throw UserError("a replay of numbers has no frames to record");
  check_labels(settings.labels);
  if (settings.record) refuse_to_overwrite(run_file_path(*settings.record));
  if (std::error_code error; !std::filesystem::is_directory(settings.data_folder, error)) {
    const bool is_missing = !error || error == std::errc::no_such_file_or_directory;
    throw UserError("{}", is_missing ? "no such folder" : error.message())
        .in_file(settings.data_folder.string());
  }
  return settings;
}

PipelineSettings pipeline_of(const StationSettings& settings) {
  PipelineSettings pipeline{.tracker = settings.tracker,
                            .dose = settings.dose,
                            .heat = settings.heat,
                            .concurrent = true,
                            .rack = settings.rack,
                            .asked_s = settings.asked_s};
  if (settings.stage != Stage::kServe) pipeline.rheometer.reset();
  return pipeline;
}

}  // namespace

Options station_options(StationSettings& settings) {
  Options options = publisher_options(settings.publisher);
  append(options,
         {{"speed", "FACTOR", "Pace of a replay: 1 is its own (default), 0 flat out",
           number_into(settings.speed, 0, kMostSpeed)},
          {"stay", "", "At the end of a file, wait for a seek instead of exiting",
           switch_into(settings.stay)},
          {"wait-for", "COUNT", "Start only when this many subscribers to samples have connected",
           integer_into(settings.subscribers, 0, 1000)},
          {"record", "FILE", "Keep the run in a new file; in a folder, it is named by the time",
           file_into(settings.record)},
          {"data-dir", "DIR", "The only folder in which requests may name files (default .)",
           folder_into(settings.data_folder)}});
  append(options, label_options(settings.labels));
  if (settings.stage != Stage::kReplay) {
    options.push_back({"record-frames", "", "Keep the frames in that file too, lossless",
                       switch_into(settings.record_frames)});
    append(options, dose_options(settings.dose));
    append(options, thermostat_options(settings.heat));
  }
  return options;
}

Station::Station(const Input& input, StationSettings settings)
    : settings_(checked(std::move(settings), input)),
      publisher_(settings_.publisher),
      broadcaster_(publisher_),
      playback_(settings_.speed),
      player_(settings_.stage == Stage::kReplay
                  ? event_player(input, broadcaster_)
                  : frame_player(input, pipeline_of(settings_), *settings_.clock, broadcaster_,
                                 settings_.preview)) {}

RunSummary Station::run() {
  const Publisher::Serving serving = publisher_.serve(*this);
  if (settings_.subscribers > 0) {
    publisher_.wait_for_subscribers(settings_.subscribers);
  } else {
    std::this_thread::sleep_for(kJoiningTime);
  }
  if (stop_requested()) return {};
  player_->open();
  RunSummary summary = play_run();
  while (settings_.stay && player_->can_seek() && playback_.wait_for_seek()) summary = play_run();
  return summary;
}

RunSummary Station::play_run() {
  broadcaster_.begin_run();
  try {
    if (const auto record = std::exchange(settings_.record, std::nullopt))
      broadcaster_.start_recording(run_file_path(*record, settings_.labels.title()),
                                   settings_.record_frames, settings_.labels);
  } catch (const std::exception& error) {
    RunSummary summary{.fault = error.what()};
    release_devices();
    broadcaster_.publish(summary.end_event());
    return summary;
  }
  return player_->play(playback_);
}

Rack& Station::rack() {
  if (settings_.rack != nullptr) return *settings_.rack;
  return player_->pipeline() != nullptr ? player_->pipeline()->rack() : empty_rack_;
}

bool Station::release_devices() {
  return player_->pipeline() == nullptr || player_->pipeline()->release_devices();
}

v1::Reply Station::status() {
  v1::Reply reply;
  describe(*reply.mutable_status());
  if (const auto settings = broadcaster_.settings()) *reply.mutable_settings() = *settings;
  return reply;
}

RunState Station::state() const {
  const RunState state = broadcaster_.state();
  return state == RunState::kRunning && playback_.is_paused() ? RunState::kPaused : state;
}

void Station::describe(v1::Status& status) {
  status.set_stage(kStageNames[static_cast<int>(settings_.stage)]);
  player_->describe(status);
  broadcaster_.describe(status);
  rack().describe(status);
  if (player_->can_seek()) status.set_speed(playback_.speed());
  const RunState now = state();
  status.set_state(name_of(now));
  if (now != RunState::kRunning) status.set_frames_per_s(0);
}

void Station::carry_out(const v1::Request& request, double asked_s, v1::Reply& reply) {
  if (request.has_status()) {
    if (const auto settings = broadcaster_.settings()) *reply.mutable_settings() = *settings;
  } else if (request.has_settings()) {
    OptionTexts texts;
    for (const auto& [name, value] : request.settings().values())
      texts[setting_key(name)] = trimmed(value);
    *reply.mutable_settings() =
        settings_.ask_the_owner ? settings_.ask_the_owner(texts) : change_settings(texts);
  } else if (request.has_start_recording()) {
    start_recording(request.start_recording());
  } else if (request.has_stop_recording()) {
    broadcaster_.stop_recording();
  } else if (request.has_temperature()) {
    const v1::Request::Temperature& reading = request.temperature();
    player_->report_temperature(reading.has_celsius() ? reading.celsius() : NAN,
                                reading.has_valid_s() ? reading.valid_s() : kTemperatureValidS);
  } else if (request.has_sensor()) {
    broadcaster_.report(request.sensor());
  } else if (request.has_mark()) {
    broadcaster_.mark(request.mark().text());
  } else if (is_for_a_device(request)) {
    rack().carry_out(request, asked_s);
  } else {
    steer(request);
  }
}

v1::Settings Station::change_settings(const OptionTexts& texts) {
  v1::Settings changes;
  for (const auto& [key, value] : texts) {
    (*changes.mutable_values())[key] = value;
    if (key != kCalibrationKey || value.empty()) continue;
    const std::filesystem::path path = path_in(settings_.data_folder, value);
    if (!std::filesystem::is_regular_file(path))
      throw UserError("the data folder has no file {}", value);
    changes.set_calibration(read_text_file(path, kLargestSettingsBytes));
  }
  const std::optional<v1::Settings> before = broadcaster_.settings();
  v1::Settings settings = player_->change_settings(changes);
  v1::Status status;
  describe(status);
  if (state() == RunState::kPaused && status.has_frame()) playback_.seek({.frame = status.frame()});
  if (state() == RunState::kEnded && settings_.stay && player_->can_seek() && before &&
      !says_the_same(*before, settings))
    playback_.play_again_at_once();
  return settings;
}

void Station::start_recording(const v1::Request::StartRecording& request) {
  if (request.frames() && !player_->measures())
    throw UserError("a replay of numbers has no frames to record");
  std::filesystem::path path = run_file_path(settings_.data_folder, request.sample());
  if (!request.name().empty()) {
    const std::string_view ending = request.name().ends_with(kRunFileEnding) ? "" : kRunFileEnding;
    path = path_in(settings_.data_folder, fmt::format("{}{}", request.name(), ending));
  }
  broadcaster_.start_recording(path, request.frames(),
                               {.sample = request.sample(), .notes = request.notes()});
}

void Station::steer(const v1::Request& request) {
  if (!player_->can_seek())
    throw UserError("only the replay of a file can be paused, stepped, sought in or paced");
  v1::Status status;
  describe(status);
  const bool ended = state() == RunState::kEnded;
  if (ended && !settings_.stay) throw UserError("the run has ended");
  if (request.has_pause()) {
    playback_.pause();
  } else if (request.has_step()) {
    if (ended) throw UserError("the run has ended; seek to go back");
    playback_.step();
  } else if (request.has_resume()) {
    playback_.resume();
    if (ended) playback_.seek({});
  } else if (request.has_speed()) {
    const double factor = request.speed().has_factor() ? request.speed().factor() : NAN;
    if (!(factor >= 0 && factor <= kMostSpeed))
      throw UserError("a speed needs a factor from 0 to {:.0f}", kMostSpeed);
    playback_.set_speed(factor);
  } else if (request.seek().has_frame()) {
    playback_.seek({.frame = request.seek().frame()});
  } else if (request.seek().has_time_s() && std::isfinite(request.seek().time_s())) {
    if (status.frames() > 0 && !status.has_time_s())
      throw UserError("these frames have no times; seek to a frame instead");
    playback_.seek({.time_s = request.seek().time_s()});
  } else {
    throw UserError("a seek needs a time or a frame");
  }
}

}  // namespace tensio
