// The map between pixels and "ideal" coordinates: those of a camera with square pixels and no
// distortion. Edge points are mapped and pictures never resampled, so no sharpness is lost.
#pragma once

#include "common/vec2.h"

namespace tensio {

struct Lens {
  Vec2 centre_px;
  double aspect = 1;          // height of a pixel over its width
  double skew = 0;            // ideal x gained per pixel of y
  double radial_per_px2 = 0;  // an ideal radius is r (1 + radial r^2)
  double edge_offset_px = 0;  // the true edge lies this far to the bright side of the fitted one

  [[nodiscard]] bool is_ideal() const { return aspect == 1 && skew == 0 && radial_per_px2 == 0; }

  [[nodiscard]] Vec2 to_ideal(Vec2 pixel) const {
    const Vec2 offset = pixel - centre_px;
    const Vec2 squared_up{offset.x + skew * offset.y, aspect * offset.y};
    return centre_px + (1 + radial_per_px2 * dot(squared_up, squared_up)) * squared_up;
  }

  [[nodiscard]] Vec2 to_pixel(Vec2 ideal) const {
    Vec2 offset = ideal - centre_px;
    if (radial_per_px2 != 0) {
      // Newton's method on the ratio of the radii: three steps reach 1e-9 at 20 % distortion.
      const double bend = radial_per_px2 * dot(offset, offset);
      double ratio = 1;
      for (int step = 0; step < 3; ++step) {
        ratio -= (ratio * (1 + bend * ratio * ratio) - 1) / (1 + 3 * bend * ratio * ratio);
      }
      offset = ratio * offset;
    }
    const double y = offset.y / aspect;
    return centre_px + Vec2{offset.x - skew * y, y};
  }

  // Normals only choose and weight scan lines, so the radial term is left out of them.
  [[nodiscard]] Vec2 normal_to_pixel(Vec2 normal) const {
    return unit({normal.x, skew * normal.x + aspect * normal.y});
  }
  [[nodiscard]] Vec2 normal_to_ideal(Vec2 normal) const {
    return unit({normal.x, (normal.y - skew * normal.x) / aspect});
  }
};

}  // namespace tensio
