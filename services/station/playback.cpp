#include "station/playback.h"

#include <algorithm>
#include <utility>

#include "common/clocks.h"
#include "common/stop_signal.h"
#include "tracker/snapshots.h"

namespace tensio {
namespace {

// A signal handler cannot wake a thread, so it has to look.
constexpr double kLongestNapS = 0.05;

}  // namespace

void Playback::wait_for_player(std::unique_lock<std::mutex>& lock) {
  player_waits_ = false;
  changed_.notify_all();
  changed_.wait_for(lock, std::chrono::seconds(1), [this] { return player_waits_; });
}

void Playback::pause() {
  std::unique_lock lock(mutex_);
  // The last frame of a fast replay may not have been previewed. One that is played while paused
  // is.
  if (!std::exchange(paused_, true) && interval_s_ < Preview::kShortestIntervalS * speed_)
    steps_ = 1;
  wait_for_player(lock);
}

void Playback::step() {
  std::unique_lock lock(mutex_);
  paused_ = true;
  ++steps_;
  wait_for_player(lock);
}

void Playback::seek(const SeekTarget& target) {
  std::unique_lock lock(mutex_);
  seek_ = target;
  steps_ = paused_ ? 1 : 0;
  wait_for_player(lock);
}

void Playback::play_again_at_once() {
  std::unique_lock lock(mutex_);
  seek_ = SeekTarget{};
  paused_ = false;
  hurries_ = true;
  wait_for_player(lock);
}

void Playback::resume() {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(paused_, false)) start_.reset();
  steps_ = 0;
  changed_.notify_all();
}

void Playback::set_speed(double speed) {
  const std::scoped_lock lock(mutex_);
  speed_ = speed;
  start_.reset();
  changed_.notify_all();
}

bool Playback::is_paused() const {
  const std::scoped_lock lock(mutex_);
  return paused_;
}

double Playback::speed() const {
  const std::scoped_lock lock(mutex_);
  return speed_;
}

std::optional<SeekTarget> Playback::take_seek() {
  const std::scoped_lock lock(mutex_);
  if (seek_) start_.reset();
  return std::exchange(seek_, std::nullopt);
}

void Playback::break_pace() {
  const std::scoped_lock lock(mutex_);
  start_.reset();
}

void Playback::idle(std::unique_lock<std::mutex>& lock, double longest_s) {
  if (!std::exchange(player_waits_, true)) changed_.notify_all();
  changed_.wait_for(lock, std::chrono::duration<double>(std::min(longest_s, kLongestNapS)));
}

bool Playback::wait_for_turn(std::optional<double> time_s) {
  std::unique_lock lock(mutex_);
  if (time_s < last_time_s_) start_.reset();
  interval_s_ = time_s && last_time_s_ ? *time_s - *last_time_s_ : INFINITY;
  last_time_s_ = time_s;
  while (!seek_ && !stop_requested()) {
    if (paused_ && steps_ > 0) {
      --steps_;
      return true;
    }
    double early_s = paused_ ? kLongestNapS : 0;
    if (!paused_ && time_s && speed_ > 0 && !hurries_) {
      if (!start_) start_ = {*time_s, steady_now_s()};
      early_s = (*time_s - start_->time_s) / speed_ - (steady_now_s() - start_->steady_s);
    }
    if (early_s <= 0) {
      if (!std::exchange(player_waits_, true)) changed_.notify_all();
      return true;
    }
    idle(lock, early_s);
  }
  return false;
}

bool Playback::wait_for_seek() {
  std::unique_lock lock(mutex_);
  if (!seek_) hurries_ = false;
  while (!seek_ && !stop_requested()) idle(lock, kLongestNapS);
  return !stop_requested();
}

}  // namespace tensio
