// Undoes a camera's tone curve. An edge lies halfway up in light, and a curve moves that point
// toward the dark side by about a third of the blur.
#pragma once

#include "model/image.h"
#include "model/tone_curve.h"

namespace tensio {

// A converter keeps its table and its picture between frames. One thread at a time.
class LinearLight {
 public:
  explicit LinearLight(const ToneCurve& curve) : curve_(curve) {}

  // The picture in linear light, with 16 bits. It is valid until the next call.
  ImageView of(const ImageView& image);

 private:
  void tabulate(int white_level);

  ToneCurve curve_;
  int white_level_ = 0;
  std::vector<std::uint16_t> light_;  // by level
  GreyImage picture_;
};

}  // namespace tensio
