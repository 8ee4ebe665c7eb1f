// Smaller copies of a picture, in which noise and blur are smaller too.
#pragma once

#include "model/image.h"
#include "model/lens.h"

namespace tensio {

// A smaller picture, of which each pixel is the mean of `factor` by `factor`, in 16 bits.
class ReducedPicture {
 public:
  ReducedPicture(const ImageView& image, int factor);

  [[nodiscard]] ImageView view() const;
  [[nodiscard]] int factor() const { return factor_; }

  // These maps hold for pixels and, with `reduced(lens)`, for ideal coordinates alike.
  [[nodiscard]] Vec2 to_full(Vec2 point) const { return origin_ + factor_ * point; }
  [[nodiscard]] Vec2 from_full(Vec2 point) const { return (1.0 / factor_) * (point - origin_); }
  [[nodiscard]] Lens reduced(Lens lens) const;

 private:
  int factor_;
  Vec2 origin_;
  GreyImage pixels_;
};

// Both members are shares of white.
struct Graininess {
  double noise = 0;     // of one pixel
  double contrast = 0;  // between the large dark and bright parts; 0 if noise alone could give it
};

Graininess graininess_of(const ImageView& image);

}  // namespace tensio
