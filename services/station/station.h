// A source on the bus: it plays runs, records them, and does what the control socket asks.
#pragma once

#include "station/player.h"
#include "tracker/snapshots.h"

namespace tensio {

struct StationSettings {
  enum class Stage { kServe, kTracker, kReplay };
  Stage stage = Stage::kServe;  // the first has a rheometer, and the last measures nothing

  TrackerSettings tracker;
  PublisherSettings publisher;
  double speed = 1;
  int subscribers = 0;
  bool stay = false;

  std::optional<std::filesystem::path> record;
  bool record_frames = false;
  RunLabels labels;  // of that record
  std::filesystem::path data_folder = ".";

  Preview* preview = nullptr;  // it has to outlive the station
  DoseSettings dose;
  HeatSettings heat;
  const Clock* clock = &real_clock();  // a virtual rig has its own

  // If the station's settings have an owner, clients' changes go to it, and it passes them on.
  std::function<v1::Settings(const OptionTexts&)> ask_the_owner;
  // The rack whose devices outlive the station, as in PipelineSettings.
  Rack* rack = nullptr;
  double asked_s = INFINITY;
};

Options station_options(StationSettings& settings);

class Station : private Responder {
 public:
  // Errors are UserError.
  Station(const Input& input, StationSettings settings);

  // Runs until the source ends or fails, or a stop is requested. Gives the last run's summary.
  RunSummary run();

  [[nodiscard]] bool records_are_whole() const { return broadcaster_.records_are_whole(); }
  [[nodiscard]] const Publisher& publisher() const { return publisher_; }

  // Any thread may call these three. Unlike the control socket, they need no descriptor.
  [[nodiscard]] v1::Reply status();
  [[nodiscard]] Rack& rack();
  // Returns all the settings that will then hold. Throws UserError, and then changes nothing.
  v1::Settings change_settings(const OptionTexts& texts);

  // Call this after the run. It returns false if a device of the station's own has not confirmed
  // its stop.
  bool release_devices();

 private:
  RunSummary play_run();
  [[nodiscard]] RunState state() const;
  void describe(v1::Status& status) override;
  void carry_out(const v1::Request& request, double asked_s, v1::Reply& reply) override;

  void start_recording(const v1::Request::StartRecording& request);
  void steer(const v1::Request& request);

  StationSettings settings_;
  Publisher publisher_;
  Broadcaster broadcaster_;
  Playback playback_;
  Rack empty_rack_;  // of a replay of numbers
  std::unique_ptr<Player> player_;
};

}  // namespace tensio
