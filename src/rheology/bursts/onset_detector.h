// Notices that the area has begun to oscillate, at any frequency and amplitude, about a cycle and a
// half in. It counts reversals of the area at a ladder of thresholds, and when some are regular it
// checks them with a fit. The cost per reading is constant on average.
#pragma once

#include <array>
#include <optional>

#include "rheology/waves/wave_fit.h"

namespace tensio {

class OnsetDetector {
 public:
  // `past` ends with the new reading. Gives a fit to the regular span, once there is one.
  std::optional<WaveFit> add(Readings past);

 private:
  // A swing of the area by 0.1 % to 150 % of itself suits one of these thresholds.
  static constexpr int kLevels = 11;
  static constexpr int kMostTurns = 33;

  struct Turn {
    double extreme_s;
    double log_area;
    double noticed_s;  // when the area had come back by the threshold: sharp even on a plateau
  };

  struct Level {
    int direction = 0;
    Turn highest{};
    Turn lowest{};
    std::array<Turn, kMostTurns> turns{};  // the regular run, oldest first
    int count = 0;
  };

  static bool follow(Level& level, double threshold, double time_s, double log_area);
  static std::optional<WaveFit> check(const Level& level, double threshold, Readings past,
                                      int fewest_turns = 3);
  [[nodiscard]] std::optional<WaveFit> search_under_drift(Readings past) const;

  std::array<Level, kLevels> levels_{};
  std::array<Reading, 2> before_{};
  int seen_ = 0;
  std::size_t count_ = 0;
  double usual_bend_ = 0;
};

}  // namespace tensio
