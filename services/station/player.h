// What a station plays: frames that it measures, or the events of a run file.
#pragma once

#include <memory>

#include "pipeline/pipeline.h"
#include "station/broadcaster.h"
#include "station/playback.h"
#include "tracker/snapshots.h"

namespace tensio {

// One thread plays. Where it says so, any other may call meanwhile.
class Player {
 public:
  virtual ~Player() = default;

  // Just before the run, so that a camera's frames do not age. Throws UserError.
  virtual void open() {}

  // Publishes a whole run, with its End. A fault goes into the summary.
  virtual RunSummary play(Playback& playback) = 0;

  // Any thread may call this.
  virtual void describe(v1::Status& status) const = 0;
  [[nodiscard]] virtual bool measures() const = 0;
  [[nodiscard]] virtual bool can_seek() const = 0;

  // Returns all the settings that will then hold, or throws UserError and changes nothing. Any
  // thread may call.
  virtual v1::Settings change_settings(const v1::Settings& changes) = 0;
  virtual void report_temperature(double celsius, double valid_s) = 0;

  // The pipeline, which is null in a replay of numbers. Any thread may use its devices.
  virtual Pipeline* pipeline() { return nullptr; }
};

// Both functions open a file at once, so that its faults show. They throw UserError. `preview` may
// be null.
std::unique_ptr<Player> frame_player(const Input& input, const PipelineSettings& settings,
                                     const Clock& clock, Broadcaster& broadcaster,
                                     Preview* preview);
std::unique_ptr<Player> event_player(const Input& input, Broadcaster& broadcaster);

}  // namespace tensio
