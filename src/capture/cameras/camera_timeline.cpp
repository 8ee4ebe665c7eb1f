#include "capture/cameras/camera_timeline.h"

#include <cmath>
#include <utility>

#include "common/statistics.h"

namespace tensio {
namespace {

constexpr std::size_t kFewestIntervals = 3;

// Timestamps jitter, so a frame has to be nearly a whole interval late before one counts as lost.
constexpr double kLateShare = 0.75;

}  // namespace

std::optional<double> CameraTimeline::interval_s() const {
  if (intervals_ < kFewestIntervals) return std::nullopt;
  auto recent = intervals_s_;
  return quantile_in_place(std::span(recent.data(), std::min(intervals_, recent.size())), 0.5);
}

std::uint64_t CameraTimeline::frames_missing_in(double gap_s) const {
  const double intervals = gap_s / interval_s().value_or(gap_s);
  return intervals > 1 + kLateShare ? std::llround(intervals) - 1 : 0;
}

void CameraTimeline::place(Frame& frame) {
  const double arrival_unix_s = frame.arrival_unix_s.value_or(0);
  if (frame.time_s && next_index_ > 0) {
    const double gap_s = *frame.time_s + offset_s_ - last_time_s_;
    if (std::exchange(reopened_, false) || gap_s < 0) {
      // Only the wall clock spans the break, and even that may have been set back.
      const double away_s =
          std::max(arrival_unix_s - last_arrival_unix_s_, interval_s().value_or(1));
      offset_s_ += away_s - gap_s;
      frame.lost_before = std::max(frame.lost_before, frames_missing_in(away_s));
    } else if (gap_s > 0) {
      const double interval_s = gap_s / static_cast<double>(frame.lost_before + 1);
      if (gaps_are_losses_)
        frame.lost_before = std::max(frame.lost_before, frames_missing_in(gap_s));
      intervals_s_[intervals_++ % intervals_s_.size()] = interval_s;
    }
  }
  if (frame.time_s) last_time_s_ = *frame.time_s += offset_s_;
  last_arrival_unix_s_ = arrival_unix_s;
  frame.index = next_index_ + frame.lost_before;
  next_index_ = frame.index + 1;
}

}  // namespace tensio
