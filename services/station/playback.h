// The pace of a replay, and its pause, step and seek. One thread plays, and any may steer.
#pragma once

#include <cmath>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "model/frame_source.h"

namespace tensio {

class Playback {
 public:
  explicit Playback(double speed) : speed_(speed) {}

  // These methods return once the player has acted on them, or after a second.
  void pause();
  void step();
  void seek(const SeekTarget& target);  // if paused, it shows that frame

  void play_again_at_once();  // from the start, and flat out until the end
  void resume();
  void set_speed(double speed);  // 0 is flat out
  [[nodiscard]] bool is_paused() const;
  [[nodiscard]] double speed() const;

  // The player calls the methods below.
  std::optional<SeekTarget> take_seek();

  // Holds a frame back until its time has come, counted from a fixed start so that delays never add
  // up. False if a seek or a stop comes first.
  bool wait_for_turn(std::optional<double> time_s);

  // The next frame has nothing to do with the last one's time.
  void break_pace();

  // Waits for a seek after the recording's end. Returns false if a stop comes first.
  bool wait_for_seek();

 private:
  struct Start {
    double time_s;
    double steady_s;
  };

  void wait_for_player(std::unique_lock<std::mutex>& lock);
  void idle(std::unique_lock<std::mutex>& lock, double longest_s);

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  double speed_;
  bool paused_ = false;
  bool hurries_ = false;
  int steps_ = 0;
  std::optional<SeekTarget> seek_;
  std::optional<Start> start_;
  std::optional<double> last_time_s_;
  double interval_s_ = INFINITY;
  bool player_waits_ = false;
};

}  // namespace tensio
