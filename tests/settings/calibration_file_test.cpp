#include "settings/calibration_file.h"

#include <gmock/gmock.h>

#include "common/errors.h"

namespace tensio::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

// Files like this one are in users' hands: it has to open in every later version.
constexpr std::string_view kCalibrationVersion1 = R"(format = "tensio-calibration"
version = 1
made_from = "grid, then needle"
width_px = 800
height_px = 600
aspect = 1.004
aspect_sd = 0.0002
skew = -0.001
radial = 0.05
radial_sd = 0.003
centre_x_px = 410.5
centre_y_px = 290
covered_px = [10, 20, 700, 500]
px_per_mm = 150.25
scale_sd = 0.004
)";

TEST(CalibrationFile, Version1OpensWholeAndSurvivesRewriting) {
  const Calibration first = parse_calibration(kCalibrationVersion1, "a.toml");
  for (const Calibration& got : {first, parse_calibration(calibration_text(first), "b.toml")}) {
    EXPECT_EQ(got.made_from, "grid, then needle");
    EXPECT_EQ(got.covered, (Region{10, 20, 700, 500}));
    EXPECT_THAT(
        (std::vector{1.0 * got.width_px, 1.0 * got.height_px, got.lens.aspect, got.aspect_sd_share,
                     got.lens.skew, got.lens.radial_per_px2 * 500 * 500, got.radial_sd_share,
                     got.lens.centre_px.x, got.lens.centre_px.y, *got.px_per_mm,
                     got.scale_sd_share}),
        testing::Pointwise(testing::DoubleEq(), {800.0, 600.0, 1.004, 0.0002, -0.001, 0.05, 0.003,
                                                 410.5, 290.0, 150.25, 0.004}));
  }
}

constexpr std::string_view kCalibrationVersion2 = R"(format = "tensio-calibration"
version = 2
made_from = "blank"
width_px = 640
height_px = 512
aspect = 0.9936
aspect_sd = 0.0001
skew = 0.0019
radial = -0.006
radial_sd = 0.004
centre_x_px = 319.5
centre_y_px = 255.5
covered_px = [166, 104, 419, 390]
aspect_per_radial = 0.014
aspect_per_edge_px = 0.0005
readout_s = 0.0097
readout_sd_s = 0.0003
gamma = "srgb"
edge_offset_px = 0.41
edge_sd_px = 0.15
edge_radial_correlation = -0.97
edge_blur_px = 1.25
edge_clipping_px = 0.2
flow_tension_mn_per_m = 72
flow_hz = [0.5, 2]
flow_storage_mn_per_m = [-0.1, -2]
flow_loss_mn_per_m = [0.4, 1.6]
flow_sd_mn_per_m = [0.02, 0.03]
)";

TEST(CalibrationFile, Version2OpensWholeAndSurvivesRewriting) {
  const Calibration first = parse_calibration(kCalibrationVersion2, "a.toml");
  for (const Calibration& got : {first, parse_calibration(calibration_text(first), "b.toml")}) {
    EXPECT_EQ(got.curve, parse_tone_curve("srgb"));
    const Calibration::Edge edge = got.edge.value();
    const FlowTable::Point fast = got.flow.points.at(1);
    EXPECT_THAT(
        (std::vector{got.aspect_per_radial, got.aspect_per_edge_px, got.readout_s,
                     *got.readout_sd_s, got.lens.edge_offset_px, edge.sd_px,
                     edge.radial_correlation, edge.blur_px, edge.clipping_px,
                     got.flow.tension_mn_per_m, fast.frequency_hz, fast.modulus_mn_per_m.real(),
                     fast.modulus_mn_per_m.imag(), fast.sd_mn_per_m}),
        testing::Pointwise(testing::DoubleEq(), {0.014, 0.0005, 0.0097, 0.0003, 0.41, 0.15, -0.97,
                                                 1.25, 0.2, 72.0, 2.0, -2.0, 1.6, 0.03}));
  }
  std::string uneven(kCalibrationVersion2);
  uneven.replace(uneven.find("[0.4, 1.6]"), 10, "[0.4]");
  EXPECT_THAT([&] { parse_calibration(uneven, "c.toml"); },
              ThrowsMessage<UserError>(HasSubstr("a number each")));
}

TEST(CalibrationFile, RefusesANewerVersionAndAnIncompleteFile) {
  const auto reading = [&](const std::string& from, const std::string& to) {
    std::string text(kCalibrationVersion1);
    text.replace(text.find(from), from.size(), to);
    return [text] { parse_calibration(text, "c.toml"); };
  };
  EXPECT_THAT(reading("version = 1", "version = 3"),
              ThrowsMessage<UserError>(HasSubstr("versions up to 2")));
  EXPECT_THAT(reading("skew = -0.001", ""),
              ThrowsMessage<UserError>(HasSubstr("'skew' is missing")));
  EXPECT_THAT(reading("aspect = 1.004", "aspect = -1"),
              ThrowsMessage<UserError>(HasSubstr("c.toml:6: aspect")));
}

}  // namespace
}  // namespace tensio::test
