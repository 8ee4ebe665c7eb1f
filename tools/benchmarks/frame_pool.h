#pragma once

#include <vector>

#include "model/image.h"
#include "model/measure_settings.h"

namespace tensio {

// Frames of an oscillating drop, 40 to a cycle, in far more memory than any cache holds.
class FramePool {
 public:
  // The pool of the last call is kept, as filming takes a while.
  static FramePool& of(int width_px, int height_px, int bits);

  // Each moves on from the last as a film does.
  ImageView next();
  [[nodiscard]] const MeasureSettings& settings() const { return settings_; }

 private:
  FramePool(int width_px, int height_px, int bits);

  MeasureSettings settings_;
  std::vector<GreyImage> frames_;
  std::size_t next_ = 0;
};

}  // namespace tensio
