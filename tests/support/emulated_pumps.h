// Three syringe pumps as their manuals describe them, and a serial line that loses and delays.
#pragma once

#include <deque>
#include <random>

#include "devices/pumps/registry.h"

namespace tensio::test {

inline constexpr double kSyringeMm = 4.61;

class EmulatedPump {
 public:
  virtual ~EmulatedPump() = default;

  void advance_to(double time_s);

  // Gives its reply.
  virtual std::string hear(std::string_view bytes) = 0;

  // The key that starts and stops it.
  virtual void press_key() = 0;

  // What a user might change while it stands.
  virtual void fiddle() = 0;

  [[nodiscard]] virtual bool is_running() const = 0;

  double pace = 1;  // of a GRBL board, as a share of what it is asked

  double travel_ul = 0;
  double furthest_ul = 0;  // either way
  double fastest_ul_per_s = 0;
  double by_hand_ul = 0;  // of runs that were started at its keypad
  int reversals = 0;
  int memory_writes = 0;

 protected:
  // Gives the volume that it moves meanwhile.
  virtual double run(double seconds) = 0;

  double now_s_ = 0;
  bool was_started_by_hand_ = false;

 private:
  double last_move_ul_ = 0;
};

// Of a model in kPumpDrivers, as an earlier user left it.
std::unique_ptr<EmulatedPump> emulated_pump(std::string_view model);

struct LineFaults {
  double latency_s = 0.003;
  double lost_share = 0;  // of requests, and of replies
  double late_share = 0;
  bool is_cut = false;
};

// What it is given has to outlive it. Its time is the clock's.
class EmulatedLine : public SerialLine {
 public:
  EmulatedLine(EmulatedPump& pump, Clock& clock, const LineFaults& faults, int baud,
               std::uint64_t seed)
      : pump_(pump), clock_(clock), faults_(faults), byte_s_(10.0 / baud), random_(seed) {}

  void write(std::string_view bytes) override;
  std::string read(double timeout_s) override;

 private:
  bool happens(double share) { return std::bernoulli_distribution(share)(random_); }

  EmulatedPump& pump_;
  Clock& clock_;
  const LineFaults& faults_;
  double byte_s_;
  std::mt19937_64 random_;
  std::deque<std::pair<double, std::string>> replies_;  // each with when it arrives
};

}  // namespace tensio::test
