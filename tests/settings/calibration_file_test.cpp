#include "settings/calibration_file.h"

#include <gmock/gmock.h>

#include "common/errors.h"
#include "support/scratch.h"

namespace tensio::test {
namespace {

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
  const Scratch scratch;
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

TEST(CalibrationFile, RefusesANewerVersionAndAnIncompleteFile) {
  const Scratch scratch;
  const auto reading = [&](const std::string& from, const std::string& to) {
    std::string text(kCalibrationVersion1);
    text.replace(text.find(from), from.size(), to);
    return [text] { parse_calibration(text, "c.toml"); };
  };
  EXPECT_THAT(reading("version = 1", "version = 2"),
              ThrowsMessage<UserError>(HasSubstr("versions up to 1")));
  EXPECT_THAT(reading("skew = -0.001", ""),
              ThrowsMessage<UserError>(HasSubstr("'skew' is missing")));
  EXPECT_THAT(reading("aspect = 1.004", "aspect = -1"),
              ThrowsMessage<UserError>(HasSubstr("c.toml:6: aspect")));
}

}  // namespace
}  // namespace tensio::test
