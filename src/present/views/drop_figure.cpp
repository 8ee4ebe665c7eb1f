#include "present/views/drop_figure.h"

#include <fmt/format.h>

#include "capture/stills/still_file.h"
#include "present/views/html.h"

namespace tensio {
namespace {

constexpr double kColumnMm = 60;
constexpr int kFigureQuality = 92;
constexpr double kLongestBarShare = 0.35;

// The largest of 1, 2 and 5 times a power of ten that fits.
double round_length(double most) {
  const double power = std::pow(10, std::floor(std::log10(most)));
  return power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
}

std::string jpeg_of(const ImageView& image, const Region& box) {
  std::vector<std::uint8_t> levels;
  levels.reserve(static_cast<std::size_t>(box.width()) * box.height());
  const auto* deep = reinterpret_cast<const std::uint16_t*>(image.origin);
  for (int y = box.top; y < box.bottom; ++y) {
    for (int x = box.left; x < box.right; ++x) {
      const std::ptrdiff_t place = std::ptrdiff_t{y} * image.bounds.width() + x;
      const int level = image.bytes_per_level == 1 ? image.origin[place] : deep[place];
      levels.push_back(static_cast<std::uint8_t>(std::min(level * 255 / image.white_level, 255)));
    }
  }
  return encode_jpeg(levels.data(), box.width(), box.height(), 1, kFigureQuality);
}

}  // namespace

std::string drop_figure(const Snapshot& snapshot) {
  const ImageView image = snapshot.image();
  const Region box = snapshot.sketch && snapshot.sketch->surroundings.width() > 0 &&
                             snapshot.sketch->surroundings.height() > 0
                         ? snapshot.sketch->surroundings
                         : image.bounds;
  const double width = box.width();
  const double letter = width / 18;
  // The bar stands under the picture, where it hides nothing and needs no contrast.
  const double height = box.height() + 2 * letter;
  std::string fit;
  for (const Vec2 point : snapshot.sketch ? snapshot.sketch->fit_px : std::vector<Vec2>{})
    fit += fmt::format("{:.2f},{:.2f} ", point.x + 0.5 - box.left, point.y + 0.5 - box.top);
  const double px_per_unit = snapshot.measurement.px_per_mm.value_or(1);
  const double bar = round_length(kLongestBarShare * width / px_per_unit);
  const double bar_left = width - bar * px_per_unit;
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{0:g}mm" height="{1:.2f}mm" viewBox="0 0 {2:g} {3:.2f}">
<rect width="{2:g}" height="{3:.2f}" fill="#fff"/>
<image width="{2:g}" height="{4}" xlink:href="{5}"/>
<polyline id="fit" points="{6}" fill="none" stroke="#d55e00" stroke-width="{7:.2f}" stroke-dasharray="{8:.2f}"/>
<rect id="scale-bar" x="{9:.2f}" y="{10:.2f}" width="{11:.3f}" height="{12:.2f}"/>
<text x="{13:.2f}" y="{14:.2f}" font-family="Arial, Helvetica, sans-serif" font-size="{15:.2f}" text-anchor="end">{16:g} {17}</text>
</svg>
)",
      kColumnMm, kColumnMm * height / width, width, height, box.height(),
      jpeg_address(jpeg_of(image, box)), fit, width / 250, width / 60, bar_left,
      box.height() + 0.85 * letter, bar * px_per_unit, 0.3 * letter, bar_left - 0.4 * letter,
      box.height() + 1.35 * letter, letter, bar, snapshot.measurement.px_per_mm ? "mm" : "px");
}

}  // namespace tensio
