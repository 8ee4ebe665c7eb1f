// A straight line by least squares. Keep x near 0, or the sums lose digits.
#pragma once

namespace tensio {

struct LineSums {
  double count = 0, xs = 0, ys = 0, squares = 0, products = 0;

  void add(double x, double y) {
    count += 1;
    xs += x;
    ys += y;
    squares += x * x;
    products += x * y;
  }

  // The sum of squares of x about its mean.
  [[nodiscard]] double spread() const { return squares - xs * xs / count; }
  [[nodiscard]] double slope() const { return (products - xs * ys / count) / spread(); }
  [[nodiscard]] double at_zero() const { return (ys - slope() * xs) / count; }
};

}  // namespace tensio
