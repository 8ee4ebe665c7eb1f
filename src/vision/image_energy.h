// The unified image energy of Stalder et al. 2010 (eqs. 6 to 9): over the inside of a contour, the
// integral of
//
//   f_u = 1/2 (f - threshold) - 1/2 width^2 laplacian(f)
//
// with f the picture, brighter outside. The first term is the region energy and the second, by
// Green's theorem, the gradient energy. Moving a piece of contour outward changes the energy by f_u
// there, so that is all a search needs. Blur moves the first term's zero into a curved edge and the
// second's out of it, by the same amount: with equal weights it cancels.
#pragma once

#include <span>
#include <vector>

#include "vision/scan_lines.h"
#include "vision/spline_image.h"

namespace tensio {

// The image energy's pull on one open piece of contour.
struct ContourPull {
  // For each point, how far outward the energy pulls it; NaN where that cannot be told. Up to about
  // a width, this is the distance to the edge.
  std::vector<double> outward_px;

  double contrast = 0;  // outside less inside, as a share of white
  double width_px = 0;  // of the edge as it is seen here, with the smoothing
  double bright_level = 0;
};

class ImageEnergy {
 public:
  // The two grey levels are read this many widths to either side.
  static constexpr double kPlateauWidths = 2.8;

  ImageEnergy(const ImageView& image, const Lens& lens, const Region& part, double smoothing_px)
      : spline_(image, part, smoothing_px), lens_(lens) {}

  // `width_px` is the edge's width as far as it is known. Points are in order along the contour.
  [[nodiscard]] ContourPull pull_on(std::span<const GuidePoint> contour, double width_px) const;

  // The gradient energy's share of one point; 0 outside the picture.
  [[nodiscard]] double outward_gradient(const GuidePoint& point) const;

  [[nodiscard]] double smoothing_px() const { return spline_.smoothing_px(); }

 private:
  SplineImage spline_;
  Lens lens_;
};

}  // namespace tensio
