#include "capture/cameras/cameras.h"

#include <random>

#include <gtest/gtest.h>

#include "capture/cameras/camera_timeline.h"
#include "capture/cameras/genicam_pixels.h"
#include "common/errors.h"

namespace tensio::test {
namespace {

TEST(CameraModes, TheLargestThatIsNotSlowIsTakenAndRawIfItCanBe) {
  const std::vector<CameraMode> webcam = {{CameraFormat::kRaw, "", {640, 480}, 29.97, 29.97},
                                          {CameraFormat::kMjpeg, "", {640, 480}, 60, 60},
                                          {CameraFormat::kRaw, "", {1920, 1080}, 5, 5},
                                          {CameraFormat::kRaw, "", {2304, 1536}, 2, 2},
                                          {CameraFormat::kMjpeg, "", {1920, 1080}, 15, 15},
                                          {CameraFormat::kMjpeg, "", {1920, 1080}, 25, 25}};
  const auto chosen = [&](const CameraWishes& wishes, std::optional<double> rate) {
    return describe({choose_mode(webcam, wishes, rate)});
  };
  EXPECT_EQ(chosen({}, {}), "mjpeg 1920x1080 at 25");
  EXPECT_EQ(chosen({.size_px = {{640, 480}}}, {}), "raw 640x480 at 29.97");
  EXPECT_EQ(chosen({.format = CameraFormat::kRaw}, {}), "raw 640x480 at 29.97");
  EXPECT_EQ(chosen({}, 2), "raw 2304x1536 at 2");
  EXPECT_EQ(chosen({}, 30), "raw 640x480 at 29.97");
  EXPECT_THROW(chosen({.size_px = {{1920, 1080}}}, 60), UserError);
}

std::vector<int> first_row_of(std::uint32_t code, const std::vector<std::uint8_t>& bytes,
                              int white_level) {
  GreyImage unpacked;
  const ImageView image = genicam_picture(
      *std::ranges::find(kGenicamFormats, code, &GenicamFormat::code), bytes, 4, 2, unpacked);
  EXPECT_EQ(image.white_level, white_level);
  std::vector<int> levels(4);
  for (int x = 0; x < 4; ++x) levels[x] = image.level_at(image.address(x, 0));
  return levels;
}

TEST(GenicamPixels, EachPackingKeepsItsFullDepth) {
  const auto twice = [](std::vector<std::uint8_t> row) {
    const std::vector<std::uint8_t> copy = row;
    row.insert(row.end(), copy.begin(), copy.end());
    return row;
  };
  const std::vector<int> twelve = {0x123, 0xabc, 0xfff, 0x001};
  EXPECT_EQ(first_row_of(0x01100005, twice({0x23, 1, 0xbc, 0xa, 0xff, 0xf, 1, 0}), 4095), twelve);
  EXPECT_EQ(first_row_of(0x010C0047, twice({0x23, 0xc1, 0xab, 0xff, 0x1f, 0}), 4095), twelve);
  EXPECT_EQ(first_row_of(0x010C0006, twice({0x12, 0xc3, 0xab, 0xff, 0x1f, 0}), 4095), twelve);
  EXPECT_EQ(first_row_of(0x010A0046, twice({0xff, 0x07, 0x00, 0x60, 0x55}), 1023),
            (std::vector{0x3ff, 0x001, 0x200, 0x155}));
  // Red 40, green 100 and blue 20 all over.
  EXPECT_EQ(first_row_of(0x01080009, {40, 100, 40, 100, 100, 20, 100, 20}, 4080),
            std::vector(4, 16 * 65));
  EXPECT_THROW(first_row_of(0x010C0047, std::vector<std::uint8_t>(11), 0), UserError);
}

TEST(CameraTimeline, CountsTheFramesMissingFromJitteringTimestamps) {
  CameraTimeline timeline(true);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> share(0, 1);
  for (int taken = 0; taken < 2000; ++taken) {
    if (taken > 10 && share(random) < 0.03) continue;
    Frame frame{.time_s = 0.01 * (taken + 0.1 * share(random)), .arrival_unix_s = 0};
    timeline.place(frame);
    ASSERT_EQ(frame.index, taken);
  }
}

TEST(CameraTimeline, RunsOnWhenTheCamerasClockStartsAgain) {
  CameraTimeline timeline(false);
  Frame frame;
  const auto place = [&](double time_s, double arrival_unix_s) {
    frame = {.time_s = time_s, .arrival_unix_s = arrival_unix_s};
    timeline.place(frame);
  };
  for (int i = 0; i < 10; ++i) place(50 + 0.1 * i, 1000 + 0.1 * i);
  place(0, 1002.9);
  EXPECT_NEAR(*frame.time_s, 52.9, 1e-9);
  EXPECT_EQ(frame.index, 29);
  timeline.note_reopening();
  place(7, 400);  // the wall clock was set back as well
  EXPECT_NEAR(*frame.time_s, 53, 1e-9);
}

}  // namespace
}  // namespace tensio::test
