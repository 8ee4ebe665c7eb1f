// Makes the drop's area, volume or tension follow a reference. It works out the volume that is
// needed one delay from now, and from that where the motor has to be. What the model of the pump
// leaves unexplained, such as evaporation, is followed and allowed for.
#pragma once

#include <array>
#include <deque>
#include <optional>

#include "control/programme.h"
#include "control/pump_model.h"

namespace tensio {

struct DropReading {
  double time_s = 0;
  std::optional<double> area_mm2;
  std::optional<double> volume_mm3;
  std::optional<double> tension_mn_per_m;
  std::optional<double> worthington;
  std::optional<double> falling_volume_mm3;  // of a hanging drop
  std::optional<bool> hangs;  // nothing if no drop is seen; one may be seen and have no volume

  [[nodiscard]] std::optional<double> value_of(Held held) const {
    return held == Held::kArea ? area_mm2 : held == Held::kVolume ? volume_mm3 : tension_mn_per_m;
  }
};

class Servo {
 public:
  // Call this before the first `observe`, and whenever the quantity changes or the drop has been
  // left alone.
  void take_hold(Held held, const DropReading& reading);

  // The reading has a volume and the held quantity. `period_s` is that of the motion, or its scale.
  void observe(const DropReading& reading, double period_s);

  // The reference over one tick that begins `lead_s()` from now, as the quantity's logarithm.
  struct Course {
    double from = 0;
    double to = 0;
    int heading = 0;  // the sign of the slope that is asked for, without corrections
  };

  // The rate for that tick. It follows the course, and makes up `catching_up` of what the plunger
  // is behind at its start. A pump whose commands take effect at uncertain times needs less than 1.
  double rate_for(const Course& course, double tick_s, double catching_up);

  // The delay from the time of a reading until the drop shows the command that answers it.
  [[nodiscard]] double lead_s() const { return latency_s + pump.traits().delay_s; }

  // 1 if the motor last infused, and -1 if it withdrew.
  [[nodiscard]] int direction() const { return direction_; }

  // The derivative of ln(area) by ln(volume).
  [[nodiscard]] double area_exponent() const { return area_exponent_; }

  // Every rate that is given to the pump has to be noted here, whoever chose it.
  PumpModel pump;

  // The delay from the time of the present reading until the motor can answer it.
  double latency_s = 0;

 private:
  // A level that follows its readings, with a slope that follows much more slowly.
  struct Follower {
    double level = 0;
    double slope_per_s = 0;

    void add(double reading, double elapsed_s, double time_constant_s);
    [[nodiscard]] double after(double seconds) const { return level + slope_per_s * seconds; }
  };

  // Noise must not send the motor back and forth through its backlash.
  static constexpr double kReversalShare = 4e-4;  // of the volume

  // The servo's memory, which lasts for as long as one value is wanted.
  struct Hold {
    double wanted = 0;
    double reversal_share = kReversalShare;  // the error in volume that makes the motor turn round
    std::optional<double> reversed_s;
  };

  [[nodiscard]] double exponent() const;
  [[nodiscard]] double offset_of(const DropReading& reading) const;
  [[nodiscard]] double shape_of(const DropReading& reading) const;
  void learn(const DropReading& reading, double period_s);
  void turn_round(double now_s);

  Held held_ = Held::kArea;
  DropReading last_;
  Follower offset_ul_;  // the volume less the pump's part
  Follower shape_;      // ln(volume) less ln(quantity) over its exponent
  int direction_ = 1;
  Hold hold_;
  double area_exponent_ = 0.7;
  double tension_exponent_ = 1;
  double learnt_s_ = 0;
  std::deque<std::array<double, 3>> sizes_;  // time, ln(volume), ln(area)
};

}  // namespace tensio
