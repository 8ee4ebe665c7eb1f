// A file of 16 bits does not say how many of them its camera has, but clipping at 2^n - 1 does.
#pragma once

#include "model/image.h"

namespace tensio {

// Each film needs its own, since a level that has clipped once is remembered.
class WhiteLevel {
 public:
  // Lowers the white level of a 16-bit picture to where its camera clips.
  void recognise(ImageView& image);

 private:
  unsigned brightest_ = 0;
  bool clips_ = false;
};

}  // namespace tensio
