#pragma once

#include <chrono>

#include "model/frame_source.h"

namespace tensio {

// One opening of a file or a camera. One thread at a time. Faults are UserError, without the
// source's name, and come after all the frames before them.
class FrameStream {
 public:
  static constexpr std::chrono::milliseconds kPollTime{50};

  virtual ~FrameStream() = default;

  // The next frame, or nothing if no frame came within `kPollTime`.
  virtual std::optional<Frame> pull() = 0;

  [[nodiscard]] virtual bool ended() const { return false; }
  [[nodiscard]] virtual bool is_live() const { return true; }
  [[nodiscard]] virtual std::optional<double> duration_s() const { return std::nullopt; }

  // The rate that the stream declares, which is known once a frame has come.
  [[nodiscard]] virtual std::optional<double> frames_per_s() const = 0;
};

}  // namespace tensio
