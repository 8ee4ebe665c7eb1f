#include "capture/cameras/cameras.h"

#include <random>

#include <gtest/gtest.h>

#include "capture/cameras/camera_timeline.h"
#include "common/errors.h"

namespace tensio::test {
namespace {

TEST(CameraModes, TheLargestIsTakenAndRawUnlessThatIsSlow) {
  const std::vector<CameraMode> webcam = {{CameraFormat::kRaw, "", {640, 480}, 29.97, 29.97},
                                          {CameraFormat::kMjpeg, "", {640, 480}, 60, 60},
                                          {CameraFormat::kRaw, "", {1920, 1080}, 5, 5},
                                          {CameraFormat::kMjpeg, "", {1920, 1080}, 15, 15},
                                          {CameraFormat::kMjpeg, "", {1920, 1080}, 25, 25}};
  const auto chosen = [&](const CameraWishes& wishes, std::optional<double> rate) {
    return describe({choose_mode(webcam, wishes, rate)});
  };
  EXPECT_EQ(chosen({}, {}), "mjpeg 1920x1080 at 25");
  EXPECT_EQ(chosen({.size_px = {{640, 480}}}, {}), "raw 640x480 at 29.97");
  EXPECT_EQ(chosen({.format = CameraFormat::kRaw}, {}), "raw 1920x1080 at 5");
  EXPECT_EQ(chosen({}, 30), "raw 640x480 at 29.97");
  EXPECT_THROW(chosen({.size_px = {{1920, 1080}}}, 60), UserError);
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
