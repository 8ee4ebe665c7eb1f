// What the doser is to do, step by step. A sweep has become its sines by now.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tensio {

enum class Held { kArea, kVolume, kTension };
inline constexpr std::array<std::string_view, 3> kHeldNames = {"area", "volume", "tension"};

struct DoseStep {
  enum class Kind { kHold, kSine, kStep, kRamp, kGrow, kEquilibrium };
  Kind kind = Kind::kHold;

  double seconds = 0;  // for growing nothing, and for equilibrium the longest wait

  Held held = Held::kArea;
  std::optional<double> target;  // in mm², mm³ or mN/m; by default what it is

  // Shares of the area.
  double amplitude = 0;
  double change = 0;

  double frequency_hz = 0;
  int cycles = 0;

  std::optional<double> worthington;  // to grow to, instead of a volume
  double rate_ul_per_s = 0.5;

  double drift_mn_per_m_per_min = 0.1;
  double window_s = 60;

  // "sine of 5 % at 0.1 Hz"
  [[nodiscard]] std::string describe() const;
};

using Programme = std::vector<DoseStep>;

}  // namespace tensio
