#include "settings/calibration_file.h"

#include <algorithm>

#include <fmt/core.h>

#include "common/errors.h"
#include "model/image.h"
#include "settings/settings_file.h"

namespace tensio {
namespace {

constexpr int kCalibrationVersion = 1;
constexpr std::string_view kFormat = "tensio-calibration";

}  // namespace

Calibration parse_calibration(std::string_view file_text, const std::string& file_name) {
  Calibration calibration;
  Lens& lens = calibration.lens;
  double radial = 0;
  const auto keys = [](const std::string& name, auto set) {
    return Option{.name = name, .set = set};
  };
  const Options required = {
      keys("format",
           [](const std::string& text) {
             parse_choice(text, {&kFormat, 1});
           }),
      keys("width-px", integer_into(calibration.width_px, 1, kMostPixelsPerSide)),
      keys("height-px", integer_into(calibration.height_px, 1, kMostPixelsPerSide)),
      keys("aspect", number_into(lens.aspect, 0.2, 5)),
      keys("covered-px",
           [&](const std::string& text) {
             const std::vector<double> box = parse_numbers(text, 4);
             calibration.covered = {static_cast<int>(box[0]), static_cast<int>(box[1]),
                                    static_cast<int>(box[2]), static_cast<int>(box[3])};
           }),
      keys("aspect-sd", number_into(calibration.aspect_sd_share, 0, 0.1)),
      keys("skew", number_into(lens.skew, -0.2, 0.2)),
      keys("radial", number_into(radial, -kMostRadial, kMostRadial)),
      keys("radial-sd", number_into(calibration.radial_sd_share, 0, kMostRadial)),
      keys("centre-x-px", number_into(lens.centre_px.x, -kMostPixelsPerSide, kMostPixelsPerSide)),
      keys("centre-y-px", number_into(lens.centre_px.y, -kMostPixelsPerSide, kMostPixelsPerSide)),
  };
  const Options optional = {
      keys("made-from", text_into(calibration.made_from)),
      keys("px-per-mm", number_into(calibration.px_per_mm, 0.5, 1e5)),
      keys("scale-sd", number_into(calibration.scale_sd_share, 0, 0.5)),
  };
  const std::vector<Setting> settings = parse_settings(file_text, file_name, kCalibrationVersion);
  for (const Option& key : required) {
    if (std::ranges::count(settings, key.name, &Setting::name) > 0) continue;
    throw UserError(
        fmt::format("{}: not a whole calibration, as '{}' is missing; 'tensio calibrate' makes one",
                    file_name, key.name));
  }
  for (const Setting& setting : settings) {
    if (!set_option(setting, required) && !set_option(setting, optional)) {
      throw UserError(fmt::format("{}: a calibration has no '{}'", setting.place, setting.name));
    }
  }
  lens.radial_per_px2 = radial / calibration.corner_px2();
  return calibration;
}

std::string calibration_text(const Calibration& calibration) {
  const Lens& lens = calibration.lens;
  std::string made_from = calibration.made_from;
  std::erase_if(made_from, [](char letter) {
    return letter == '"' || letter == '\\' || (letter >= 0 && letter < ' ');
  });
  std::string text = fmt::format("format = \"{}\"\nversion = {}\nmade_from = \"{}\"\n\n", kFormat,
                                 kCalibrationVersion, made_from);
  text += "# It holds for this picture size, at the zoom and focus that it was made with.\n";
  text +=
      fmt::format("width_px = {}\nheight_px = {}\n\n", calibration.width_px, calibration.height_px);
  text += fmt::format("aspect = {}  # a pixel's height over its width\n", lens.aspect);
  text += fmt::format("aspect_sd = {:.3g}\nskew = {}\n", calibration.aspect_sd_share, lens.skew);
  text += fmt::format("radial = {}  # the share by which the corners are moved outward\n",
                      lens.radial_per_px2 * calibration.corner_px2());
  text += fmt::format("radial_sd = {:.3g}\n", calibration.radial_sd_share);
  text += fmt::format("centre_x_px = {}\ncentre_y_px = {}\n", lens.centre_px.x, lens.centre_px.y);
  const Region& box = calibration.covered;
  text += fmt::format(
      "covered_px = [{}, {}, {}, {}]  # left, top, right, bottom of what was measured\n", box.left,
      box.top, box.right, box.bottom);
  if (calibration.px_per_mm) {
    text += fmt::format("\npx_per_mm = {}\nscale_sd = {:.3g}  # as a share\n",
                        *calibration.px_per_mm, calibration.scale_sd_share);
  }
  return text;
}

}  // namespace tensio
