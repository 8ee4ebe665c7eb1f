// One quantity against time, in bounded memory, from which any span can be drawn with a few hundred
// points. Old values are merged into groups that keep their lowest and highest, so peaks survive.
#pragma once

#include <array>
#include <cmath>
#include <deque>
#include <vector>

#include "common/vec2.h"

namespace tensio {

class Curve {
 public:
  // Values at or after `time` are forgotten first. NaN stands for a value that was not measured.
  void add(double time, double value);

  // Lowest and highest of each of `bins` steps, in order. A NaN value breaks the line.
  [[nodiscard]] std::vector<Vec2> line(double from, double to, int bins) const;

  [[nodiscard]] bool empty() const { return levels_.back().empty(); }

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
    Extremes extremes;
  };

  void forget_from(double time);

  // Each level has groups four times as large as the one before. The last spans a billion values.
  std::array<std::deque<Group>, 10> levels_;

  double first_ = 0;
};

}  // namespace tensio
