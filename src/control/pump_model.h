// What a pump does to a drop: volume = offset + gain * plunger(time - delay), where the plunger
// follows the motor with backlash. The three are learnt from the moves that are made anyway.
#pragma once

#include <deque>

namespace tensio {

struct PumpTraits {
  double backlash_ul = 0;
  double delay_s = 0.1;
  double gain = 1;
};

class PumpModel {
 public:
  // The motor runs at this rate from `time_s` on.
  void command(double time_s, double rate_ul_per_s);
  // Corrects the motor's place, as when a reversal took its time.
  void place(double time_s, double place_ul);
  void observe(double time_s, double volume_mm3);

  // The motor's place, for any time since the oldest that is kept.
  [[nodiscard]] double motor_ul(double time_s) const;
  [[nodiscard]] double plunger_ul(double time_s) const;

  // Fits the last `window_s`, and forgets what is much older. False, with nothing changed, unless
  // the drop was clearly moved both ways in that time.
  bool learn(double window_s);

  [[nodiscard]] const PumpTraits& traits() const { return traits_; }
  [[nodiscard]] bool has_learnt() const { return has_learnt_; }

  // The change of volume that the pump does not explain, by the last fit.
  [[nodiscard]] double drift_ul_per_s() const { return drift_ul_per_s_; }

 private:
  struct Move {
    double time_s, rate_ul_per_s, motor_ul, plunger_ul;
  };
  struct Sight {
    double time_s, volume_mm3;
  };
  struct Fit {
    PumpTraits traits;
    double drift_ul_per_s = 0;
    double squares = 0;
  };

  [[nodiscard]] const Move& move_at(double time_s) const;
  void set_backlash(double backlash_ul);
  [[nodiscard]] Fit fit_with_delay(const std::deque<Sight>& sights, double delay_s) const;

  PumpTraits traits_;
  bool has_learnt_ = false;
  double drift_ul_per_s_ = 0;
  std::deque<Move> moves_;
  std::deque<Sight> sights_;
};

}  // namespace tensio
