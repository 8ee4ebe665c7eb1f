// What the rig is to do, step by step. Sweeps and repeats have been written out by now, and a fresh
// drop has become two steps: shedding, and growing.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "control/heat.h"

namespace tensio {

enum class Held { kArea, kVolume, kTension, kNothing };
inline constexpr std::array<std::string_view, 4> kHeldNames = {"area", "volume", "tension",
                                                               "nothing"};

struct DoseStep {
  enum class Kind {
    kHold,
    kSine,
    kStep,
    kRamp,
    kGrow,
    kEquilibrium,
    kShed,
    kCompression,
    kTemperature,
    kHeatOff
  };
  Kind kind = Kind::kHold;

  double seconds = 0;  // for shedding and growing nothing, and for a wait the longest

  Held held = Held::kArea;
  std::optional<double> target;  // in mm², mm³ or mN/m; by default what it is

  // These are shares of the area.
  double amplitude = 0;
  double change = 0;

  double frequency_hz = 0;
  int cycles = 0;

  std::optional<double> worthington;  // to grow to, instead of a volume
  double rate_ul_per_s = 0.5;

  double drift_mn_per_m_per_min = 0.1;
  double window_s = 60;

  int drops = 0;
  double most_ul = 0;  // in which they have to fall

  double celsius = 0;
  Steadiness steadiness;
  int pictures = 0;
  double picture_s = 1;  // from one to the next
  Trigger trigger = Trigger::kSoftware;

  bool skin_reference = false;  // the rest at its end is that of a skin

  std::string round;  // "round 2 of 3", in a repeat

  [[nodiscard]] bool uses_the_pump() const { return held != Held::kNothing; }
  [[nodiscard]] bool uses_the_thermostat() const {
    return kind == Kind::kTemperature || kind == Kind::kHeatOff;
  }
  [[nodiscard]] bool needs_a_drop() const {
    return uses_the_pump() && kind != Kind::kGrow && kind != Kind::kShed;
  }

  // Describes the step, as in "sine of 5 % at 0.1 Hz".
  [[nodiscard]] std::string describe() const;
};

using Programme = std::vector<DoseStep>;

// Thrown when a programme or a dose has to stop.
struct DoseFault {
  Diagnostic cause;
};

}  // namespace tensio
