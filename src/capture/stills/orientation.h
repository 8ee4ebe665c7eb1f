#pragma once

#include <utility>

#include "model/image.h"

namespace tensio {

// The picture as it is meant to be seen, by changing strides alone. `orientation` is the EXIF and
// TIFF code, 1 to 8; any other leaves it as stored.
inline ImageView oriented(ImageView image, int orientation) {
  const bool flips_columns =
      orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
  const bool flips_rows =
      orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  image.origin = image.address(flips_columns ? image.bounds.right - 1 : 0,
                               flips_rows ? image.bounds.bottom - 1 : 0);
  if (flips_columns) image.column_stride_bytes = -image.column_stride_bytes;
  if (flips_rows) image.row_stride_bytes = -image.row_stride_bytes;
  if (orientation >= 5 && orientation <= 8) {
    std::swap(image.column_stride_bytes, image.row_stride_bytes);
    std::swap(image.bounds.right, image.bounds.bottom);
    image.pixel_aspect = 1 / image.pixel_aspect;
  }
  return image;
}

}  // namespace tensio
