// Keeps a camera's frame numbers and times running on across lost frames and reopenings.
#pragma once

#include <array>
#include <optional>

#include "model/frame_source.h"

namespace tensio {

class CameraTimeline {
 public:
  // With `gaps_are_losses`, frames that never arrived are counted from the timestamps, for cameras
  // that do not number them.
  explicit CameraTimeline(bool gaps_are_losses) : gaps_are_losses_(gaps_are_losses) {}

  // Sets the index, time and losses of a live frame.
  void place(Frame& frame);

  // The next frame's clock has nothing to do with the last one's.
  void note_reopening() { reopened_ = true; }

  // The median of the last few intervals between frames.
  [[nodiscard]] std::optional<double> interval_s() const;

 private:
  [[nodiscard]] std::uint64_t frames_missing_in(double gap_s) const;

  bool gaps_are_losses_;
  bool reopened_ = false;
  std::uint64_t next_index_ = 0;
  double offset_s_ = 0;
  double last_time_s_ = 0;
  double last_arrival_unix_s_ = 0;
  std::array<double, 9> intervals_s_{};
  std::size_t intervals_ = 0;
};

}  // namespace tensio
