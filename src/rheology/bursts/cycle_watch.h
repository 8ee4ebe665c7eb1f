// Follows an oscillation cycle by cycle and tells when it has stopped or changed. A pump may be
// uneven, so one odd cycle is forgiven and the tolerance grows with the unevenness seen so far.
#pragma once

#include <optional>

#include "rheology/waves/wave_fit.h"

namespace tensio {

class CycleWatch {
 public:
  enum class Verdict {
    kRegular,
    kUnseen,  // too many frames are missing to tell
    kOdd,
    kBroken,
  };

  // `onset` covers at least one cycle; the watch takes over at its end.
  CycleWatch(const WaveFit& onset, Readings past);

  [[nodiscard]] double frequency_hz() const { return 1 / period_s_; }
  [[nodiscard]] double next_cycle_end_s() const { return judged_until_s_ + period_s_; }
  [[nodiscard]] double regular_until_s() const { return regular_until_s_; }

  // Judges the cycle that ends at `next_cycle_end_s`.
  Verdict judge_next(Readings past);

 private:
  struct Cycle {
    double centre_s;
    double mean_area;
    Phasor swing;  // of the area, at the centre
    double noise;  // its standard error, as a share of it
  };

  // The slope of the mean area.
  struct Drift {
    double time_s;
    double per_s;
    double per_s2 = 0;

    [[nodiscard]] double at(double then_s) const { return per_s + per_s2 * (then_s - time_s); }
  };

  // How the mean area has changed since the last cycle.
  struct Rise {
    double elapsed_s;
    double midway_s;
    double area;
  };

  [[nodiscard]] Rise rise_to(const Cycle& cycle) const;
  void bend_drift_to(const Cycle& cycle);
  [[nodiscard]] std::optional<Cycle> measure(Readings past, double end_s) const;

  double period_s_;
  double judged_until_s_;
  double regular_until_s_;
  Drift drift_;
  Cycle last_;
  double amplitude_;
  double strain_;
  double growth_per_s_;  // of the amplitude, if the burst began as a ramp
  double regular_cycles_;
  double slip_squares_rad2_;
  double growth_squares_;
  double last_slip_rad_ = 0;  // of the cycle before, where that was out of tolerance
  double last_growth_ = 0;
  int unseen_ = 0;
  int odd_ = 0;
};

}  // namespace tensio
