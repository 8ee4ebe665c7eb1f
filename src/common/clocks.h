#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>

namespace tensio {

// The wall clock, for saying when. It may jump.
inline double unix_now_s() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

// Seconds from an arbitrary start, for saying how long.
inline double steady_now_s() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// The machine's own time. The stages of a pipeline are given one, so that a rehearsal or a test
// can give them another.
class Clock {
 public:
  virtual ~Clock() = default;

  [[nodiscard]] virtual double unix_s() const { return unix_now_s(); }
  [[nodiscard]] virtual double steady_s() const { return steady_now_s(); }

  virtual void sleep_until(double until_steady_s) {
    std::this_thread::sleep_for(std::chrono::duration<double>(until_steady_s - steady_s()));
  }
};

inline Clock& real_clock() {
  static Clock clock;
  return clock;
}

// Time passes only when it is slept through, which takes none. One thread at a time.
class VirtualClock : public Clock {
 public:
  [[nodiscard]] double unix_s() const override { return start_unix_s_ + steady_s_; }
  [[nodiscard]] double steady_s() const override { return steady_s_; }
  void sleep_until(double until_steady_s) override {
    steady_s_ = std::max(steady_s_, until_steady_s);
  }

 private:
  double start_unix_s_ = unix_now_s();
  double steady_s_ = 0;
};

// A virtual clock that runs at no more than `speed` times the real pace, so that people can watch.
// A busy machine only slows it. One thread sleeps, and any may read.
class PacedClock : public Clock {
 public:
  explicit PacedClock(double speed) : speed_(speed) {}

  [[nodiscard]] double unix_s() const override { return unix_s_; }
  [[nodiscard]] double steady_s() const override { return steady_s_; }
  void sleep_until(double until_steady_s) override {
    if (until_steady_s <= steady_s_) return;
    due_s_ = std::max(due_s_ + (until_steady_s - steady_s_) / speed_, steady_now_s());
    real_clock().sleep_until(due_s_);
    unix_s_ = unix_now_s();
    steady_s_ = until_steady_s;
  }

 private:
  double speed_;
  double due_s_ = steady_now_s();
  std::atomic<double> unix_s_ = unix_now_s();
  std::atomic<double> steady_s_ = 0;
};

// Paces work that would be wasted if it were done for each frame, such as showing progress.
class Ticker {
 public:
  // Returns true about ten times a second.
  bool due() {
    if (steady_now_s() < last_s_ + 0.1) return false;
    last_s_ = steady_now_s();
    return true;
  }

 private:
  double last_s_ = steady_now_s();
};

}  // namespace tensio
