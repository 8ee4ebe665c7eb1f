// A part of a picture as a smooth function of place: a cubic B-spline (Unser 1999), with exact
// derivatives. Its coefficients are smoothed pixels, so it approximates rather than interpolates,
// and noise is not passed on.
#pragma once

#include <optional>
#include <vector>

#include "model/image.h"

namespace tensio {

class SplineImage {
 public:
  // In all, the picture is blurred by a Gaussian of `smoothing_px`, which is at least 0.8.
  SplineImage(const ImageView& image, const Region& part, double smoothing_px);

  // Levels are shares of white, and lengths the picture's own pixels.
  struct Value {
    double level = 0;
    Vec2 gradient;
    double laplacian = 0;
  };

  // The value at a pixel, or nothing outside, or so near the border that smoothing lacked pixels.
  [[nodiscard]] std::optional<Value> at(Vec2 pixel) const;

  [[nodiscard]] double smoothing_px() const { return smoothing_px_; }

 private:
  double smoothing_px_;
  int step_px_;
  Vec2 origin_px_;
  int columns_ = 0;
  int rows_ = 0;
  std::vector<float> coefficients_;
};

}  // namespace tensio
