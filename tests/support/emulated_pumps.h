// Three syringe pumps as their manuals describe them.
#pragma once

#include "devices/pumps/registry.h"
#include "support/emulated_line.h"

namespace tensio::test {

inline constexpr double kSyringeMm = 4.61;

class EmulatedPump : public EmulatedDevice {
 public:
  // The key that starts and stops it.
  virtual void press_key() = 0;

  // What a user might change while it stands.
  virtual void fiddle() = 0;

  [[nodiscard]] virtual bool is_running() const = 0;
  [[nodiscard]] bool runs_by_hand() const { return was_started_by_hand_; }

  // At a time that has passed.
  [[nodiscard]] double travel_at(double time_s) const;

  double pace = 1;                          // of a GRBL board, as a share of what it is asked
  double idle_delay_ms = 255;               // of a GRBL board: its setting $1
  bool restarts_after_a_power_cut = false;  // of an NE-1000
  bool only_infuses = false;                // of a Harvard
  double command_s = 0.005;                 // that a Harvard takes for anything but a rate

  double travel_ul = 0;
  double furthest_ul = 0;  // either way
  double fastest_ul_per_s = 0;
  double by_hand_ul = 0;  // of runs that were started at its keypad
  double last_running_s = 0;
  int reversals = 0;
  int memory_writes = 0;
  std::function<void()> on_every_step;

 protected:
  // Gives the volume that it moves meanwhile.
  virtual double run(double seconds) = 0;

  bool was_started_by_hand_ = false;

 private:
  void pass(double seconds) override;

  double last_move_ul_ = 0;
  std::vector<std::array<double, 2>> path_ = {{0, 0}};  // time and travel
};

// Of a model in kPumpDrivers, as an earlier user left it.
std::unique_ptr<EmulatedPump> emulated_pump(std::string_view model);

}  // namespace tensio::test
