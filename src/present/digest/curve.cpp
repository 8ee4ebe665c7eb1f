#include "present/digest/curve.h"

#include <algorithm>

#include "present/digest/averages.h"

namespace tensio {
namespace {

constexpr std::size_t kGroupsInALevel = 4096;

// A pause this many times the usual step, and wider than a bin, is drawn as a break.
constexpr double kBreakSteps = 8;

}  // namespace

void Curve::Extremes::merge(const Extremes& other) {
  if (other.lowest.y < lowest.y) lowest = other.lowest;
  if (other.highest.y > highest.y) highest = other.highest;
}

void Curve::forget_from(double time) {
  for (std::deque<Group>& level : levels_) {
    while (!level.empty() && level.back().last >= time) level.pop_back();
  }
  // A large group that reached past it is made again from the smaller ones, where they still exist.
  for (std::size_t i = 1; i < levels_.size(); ++i) {
    std::deque<Group>& level = levels_[i];
    const double kept = level.empty() ? -INFINITY : level.back().last;
    for (const Group& group : levels_[i - 1]) {
      if (group.first > kept) level.push_back(group);
    }
    while (level.size() > kGroupsInALevel) level.pop_front();
  }
}

void Curve::add(double time, double value) {
  if (!empty() && time <= levels_.back().back().last) forget_from(time);
  if (empty()) first_ = time;
  Group one{time, time, 1, {}};
  if (!std::isnan(value)) one.extremes = {{time, value}, {time, value}};
  std::size_t size = 1;
  for (std::deque<Group>& level : levels_) {
    if (level.empty() || level.back().count >= size) {
      level.push_back(one);
      if (level.size() > kGroupsInALevel) level.pop_front();
    } else {
      Group& group = level.back();
      group.last = time;
      ++group.count;
      group.extremes.merge(one.extremes);
    }
    size *= 4;
  }
}

std::vector<Vec2> Curve::line(double from, double to, int bins) const {
  std::vector<Vec2> points;
  if (empty()) return points;
  const auto& level = *std::find_if(levels_.begin(), levels_.end() - 1, [&](const auto& groups) {
    return !groups.empty() && groups.front().first <= std::max(from, first_);
  });
  const double width = (to - from) / bins;
  Extremes bin;
  const auto break_line = [&](double time) {
    if (!points.empty() && !std::isnan(points.back().y)) points.push_back({time, NAN});
  };
  const auto close_bin = [&](double time) {
    if (bin.lowest.y > bin.highest.y) return break_line(time);
    const auto [earlier, later] =
        std::minmax(bin.lowest, bin.highest, [](Vec2 a, Vec2 b) { return a.x < b.x; });
    points.push_back(earlier);
    if (later.x > earlier.x) points.push_back(later);
    bin = {};
  };
  double bin_end = -INFINITY;
  double before = NAN;
  double step = INFINITY;
  for (const Group& group : level) {
    if (group.last < from || group.first > to) continue;
    if (group.first >= bin_end) {
      close_bin(before);
      if (group.first - before > std::max(kBreakSteps * step, 2 * width)) break_line(before);
      // The bins lie on a fixed grid, so that a curve that scrolls does not shimmer.
      bin_end = width > 0 ? (std::floor(group.first / width) + 1) * width : group.first;
    }
    bin.merge(group.extremes);
    if (!std::isnan(before)) step = group.first - before;
    before = group.last;
  }
  close_bin(before);
  return points;
}

}  // namespace tensio
