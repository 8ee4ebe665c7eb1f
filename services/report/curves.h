// Quantities against time, in bounded memory, from which any stretch can be drawn with a few
// hundred points. Old readings are merged, and each group keeps its lowest and highest, so peaks
// survive.
#pragma once

#include <array>
#include <cmath>
#include <deque>
#include <vector>

#include "common/vec2.h"

namespace tensio {

enum Channel { kTensionCurve, kAreaCurve, kVolumeCurve, kAngleCurve, kTemperatureCurve, kChannels };

class Curves {
 public:
  using Values = std::array<double, kChannels>;  // NaN where not measured

  // What is at or after `time` is forgotten first.
  void add(double time, const Values& values);

  // Lowest and highest of each of `bins` steps, in order. A NaN value breaks the line.
  [[nodiscard]] std::vector<Vec2> line(Channel channel, double from, double to, int bins) const;

  [[nodiscard]] bool empty() const { return levels_.back().empty(); }
  [[nodiscard]] bool has(Channel channel) const { return has_[channel]; }
  [[nodiscard]] double first() const { return first_; }
  [[nodiscard]] double last() const { return levels_.back().back().last; }

 private:
  struct Extremes {
    Vec2 lowest{0, INFINITY};
    Vec2 highest{0, -INFINITY};

    void merge(const Extremes& other);
  };
  struct Group {
    double first;
    double last;
    std::size_t count;
    std::array<Extremes, kChannels> extremes;
  };

  void forget_from(double time);

  // Each has groups four times as large as the one before. The last spans a billion readings.
  std::array<std::deque<Group>, 10> levels_;
  std::array<bool, kChannels> has_{};
  double first_ = 0;
};

}  // namespace tensio
