#include "settings/calibration_file.h"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "common/errors.h"
#include "common/text.h"
#include "model/image.h"
#include "settings/settings_file.h"

namespace tensio {
namespace {

constexpr int kCalibrationVersion = 2;
constexpr std::string_view kFormat = "tensio-calibration";

constexpr std::size_t kMostFlowPoints = 500;

// The lists of a file, which have to be equally long.
struct FlowColumns {
  std::vector<double> frequencies_hz, storages, losses, sds;

  [[nodiscard]] std::vector<FlowTable::Point> points(const std::string& file_name,
                                                     double tension_mn_per_m) const {
    const std::size_t count = frequencies_hz.size();
    if (count == 1 || storages.size() != count || losses.size() != count || sds.size() != count ||
        std::ranges::adjacent_find(frequencies_hz, std::greater_equal()) != frequencies_hz.end() ||
        (count > 0 && !(frequencies_hz.front() > 0 && tension_mn_per_m > 0))) {
      throw UserError(
          "the four flow lists need a number each for two or more rising "
          "frequencies, and flow_tension_mn_per_m")
          .in_file(file_name);
    }
    std::vector<FlowTable::Point> points(count);
    for (std::size_t i = 0; i < count; ++i)
      points[i] = {frequencies_hz[i], {storages[i], losses[i]}, sds[i]};
    return points;
  }
};

auto list_into(std::vector<double>& target) {
  return [&target](const std::string& text) {
    const std::size_t count = split(text, ',').size();
    if (count > kMostFlowPoints) throw UserError("may have {} numbers at most", kMostFlowPoints);
    target = parse_numbers(text, count);
  };
}

std::string blank_text(const Calibration& calibration) {
  std::string text;
  if (const std::optional<Calibration::Edge>& edge = calibration.edge) {
    text += fmt::format(
        "\n# The true edge lies this far to the bright side, at this blur and clipping.\n"
        "edge_offset_px = {}\nedge_sd_px = {}\nedge_radial_correlation = {}\nedge_blur_px = "
        "{:.4g}\nedge_clipping_px = {:.4g}\n",
        calibration.lens.edge_offset_px, edge->sd_px, edge->radial_correlation, edge->blur_px,
        edge->clipping_px);
  }
  if (calibration.flow.points.empty()) return text;
  FlowColumns columns;
  for (const FlowTable::Point& point : calibration.flow.points) {
    columns.frequencies_hz.push_back(point.frequency_hz);
    columns.storages.push_back(point.modulus_mn_per_m.real());
    columns.losses.push_back(point.modulus_mn_per_m.imag());
    columns.sds.push_back(point.sd_mn_per_m);
  }
  return text + fmt::format(
                    "\n# The false modulus of inertia and drag, which is taken off later runs.\n"
                    "flow_tension_mn_per_m = {:.5g}\nflow_hz = [{:.5g}]\nflow_storage_mn_per_m = "
                    "[{:.4g}]\n"
                    "flow_loss_mn_per_m = [{:.4g}]\nflow_sd_mn_per_m = [{:.2g}]\n",
                    calibration.flow.tension_mn_per_m, fmt::join(columns.frequencies_hz, ", "),
                    fmt::join(columns.storages, ", "), fmt::join(columns.losses, ", "),
                    fmt::join(columns.sds, ", "));
}

}  // namespace

Calibration parse_calibration(std::string_view file_text, const std::string& file_name) {
  Calibration calibration;
  Lens& lens = calibration.lens;
  double radial = 0;
  Calibration::Edge edge;
  FlowColumns flow;
  const auto keys = [](const std::string& name, const OptionValue& value) {
    return Option{.name = name, .value = value};
  };
  const Options required = {
      keys("format", choice_for([](std::size_t) {}, choices_of({&kFormat, 1}))),
      keys("width-px", integer_into(calibration.width_px, 1, kMostPixelsPerSide)),
      keys("height-px", integer_into(calibration.height_px, 1, kMostPixelsPerSide)),
      keys("aspect", number_into(lens.aspect, 0.2, 5)),
      keys("covered-px", parsed_by([&](const std::string& text) {
             const std::vector<double> box = parse_numbers(text, 4);
             calibration.covered = {static_cast<int>(box[0]), static_cast<int>(box[1]),
                                    static_cast<int>(box[2]), static_cast<int>(box[3])};
           })),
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
      keys("readout-s", number_into(calibration.readout_s, -1e4, 1e4)),
      keys("readout-sd-s", number_into(calibration.readout_sd_s, 0, 1e4)),
      keys("aspect-per-radial", number_into(calibration.aspect_per_radial, -100, 100)),
      keys("aspect-per-edge-px", number_into(calibration.aspect_per_edge_px, -100, 100)),
      keys("gamma",
           parsed_by([&](const std::string& text) { calibration.curve = parse_tone_curve(text); })),
      keys("edge-offset-px",
           number_into(lens.edge_offset_px, -kMostEdgeOffsetPx, kMostEdgeOffsetPx)),
      keys("edge-sd-px", number_into(edge.sd_px, 1e-9, kMostEdgeOffsetPx)),
      keys("edge-radial-correlation", number_into(edge.radial_correlation, -1, 1)),
      keys("edge-blur-px", number_into(edge.blur_px, 0.01, 1000)),
      keys("edge-clipping-px", number_into(edge.clipping_px, 0, 1000)),
      keys("flow-tension-mn-per-m", number_into(calibration.flow.tension_mn_per_m, 0.01, 3000)),
      keys("flow-hz", parsed_by(list_into(flow.frequencies_hz))),
      keys("flow-storage-mn-per-m", parsed_by(list_into(flow.storages))),
      keys("flow-loss-mn-per-m", parsed_by(list_into(flow.losses))),
      keys("flow-sd-mn-per-m", parsed_by(list_into(flow.sds))),
  };
  const std::vector<Setting> settings = parse_settings(file_text, file_name, kCalibrationVersion);
  for (const Option& key : required) {
    if (std::ranges::count(settings, key.name, &Setting::name) > 0) continue;
    throw UserError("not a whole calibration, as '{}' is missing; 'tensio calibrate' makes one",
                    key.name)
        .in_file(file_name);
  }
  for (const Setting& setting : settings) {
    if (!set_option(setting, required) && !set_option(setting, optional)) {
      throw setting.placed(UserError("a calibration has no '{}'", setting.name));
    }
  }
  lens.radial_per_px2 = radial / calibration.corner_px2();
  if ((edge.sd_px > 0) != (edge.blur_px > 0))
    throw UserError("edge_sd_px and edge_blur_px go together").in_file(file_name);
  if (edge.sd_px > 0) calibration.edge = edge;
  if (calibration.readout_s != 0 && !calibration.readout_sd_s)
    throw UserError("readout_s needs readout_sd_s").in_file(file_name);
  calibration.flow.points = flow.points(file_name, calibration.flow.tension_mn_per_m);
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
  if (calibration.aspect_per_radial != 0) {
    text += fmt::format(
        "\n# How much of other faults the aspect has taken up.\naspect_per_radial = "
        "{:.4g}\naspect_per_edge_px = {:.4g}\n",
        calibration.aspect_per_radial, calibration.aspect_per_edge_px);
  }
  if (calibration.readout_sd_s) {
    text += fmt::format(
        "\nreadout_s = {}  # of a rolling shutter, from the top row to the bottom\nreadout_sd_s = "
        "{:.3g}\n",
        calibration.readout_s, *calibration.readout_sd_s);
  }
  if (calibration.curve) text += fmt::format("\ngamma = \"{}\"\n", name_of(*calibration.curve));
  return text + blank_text(calibration);
}

}  // namespace tensio
