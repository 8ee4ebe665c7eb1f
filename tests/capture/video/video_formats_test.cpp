// Videos written by real GStreamer pipelines, measured by the real program.
#include <sched.h>

#include <future>

#include <gmock/gmock.h>

#include "capture/inputs.h"
#include "capture/video/video_file.h"
#include "capture/video/video_writer.h"
#include "common/errors.h"
#include "common/stop_signal.h"
#include "support/process.h"
#include "support/scenes.h"

namespace tensio::test {
namespace {

using namespace std::string_literals;

class Videos : public testing::Test {
 protected:
  std::string film(const Shot& shot, const std::string& name,
                   const std::vector<double>& times_s = {0, 0.04, 0.08, 0.12, 0.16, 0.2}) const {
    VideoWriter writer(scratch_ / name, 25, shot.camera.bits > 8 ? 2 : 1);
    for (std::size_t frame = 0; frame < times_s.size(); ++frame)
      writer.write(shot.picture(frame).view(), times_s[frame]);
    writer.finish();
    return scratch_ / name;
  }

  std::string coded(const std::string& from, const std::string& elements,
                    const std::string& name) const {
    transcode(from, "matroskademux ! videoconvert dither=none ! " + elements, scratch_ / name);
    return scratch_ / name;
  }

  [[nodiscard]] Outcome analyze(const std::string& input, const Arguments& more = {}) const {
    return tensio(Arguments{"analyze", input, "--delta-rho", "997", "--needle-mm",
                            std::to_string(shot_.holder_mm()), "--format", "jsonl"} +
                  more);
  }

  static void expect_six_frames_of_water(const Outcome& outcome, double tolerance) {
    const std::vector<v1::Sample> samples = outcome.samples();
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    ASSERT_EQ(samples.size(), 6);
    for (std::size_t frame = 0; frame < samples.size(); ++frame) {
      EXPECT_EQ(samples[frame].frame(), frame);
      EXPECT_NEAR(samples[frame].time_s() - samples[0].time_s(), 0.04 * frame, 1e-6);
      EXPECT_NEAR(samples[frame].tension_mn_per_m(), 72, tolerance);
      EXPECT_EQ(samples[frame].geometry(), "pendant");
      EXPECT_NEAR(samples[frame].tilt_deg(), 2, 0.1);
      EXPECT_THAT(samples[frame].warnings(), testing::IsEmpty());
    }
  }

  Scratch scratch_;
  Shot shot_{hanging_drop(), {.width_px = 482, .height_px = 400, .tilt_deg = 2, .noise = 1}};
};

TEST_F(Videos, EveryContainerAndCodecGivesTheSameTension) {
  const std::string raw = film(shot_, "raw.mkv");
  const std::string h264 = "video/x-raw,format=I420 ! x264enc pass=quant quantizer=12 bframes=2 ! ";
  for (const auto& [name, elements] : std::vector<std::pair<std::string, std::string>>{
           {"h264.mp4", h264 + "mp4mux"},
           {"h264.mov", h264 + "qtmux"},
           {"h264.mkv", h264 + "matroskamux"},
           {"h264.avi", h264 + "avimux"},
           {"mjpeg.avi", "jpegenc quality=97 idct-method=islow ! avimux"},
           {"mjpeg.mov", "jpegenc quality=97 idct-method=islow ! qtmux"},
           {"ffv1.mkv", "avenc_ffv1 ! matroskamux"},
           {"yuy2.avi", "video/x-raw,format=YUY2 ! avimux"},
           {"bgr.avi", "video/x-raw,format=BGR ! avimux"},
           {"uyvy.mov", "video/x-raw,format=UYVY ! qtmux"},
           {"v210.mov", "video/x-raw,format=v210 ! qtmux"},
           {"10bit.mp4",
            "video/x-raw,format=I420_10LE ! x264enc pass=quant quantizer=12 ! mp4mux"}}) {
    SCOPED_TRACE(name);
    expect_six_frames_of_water(analyze(coded(raw, elements, name)), 0.15);
  }
}

TEST_F(Videos, LargeRawFramesGiveTheSameWholeOrTruncated) {
  shot_ = Shot(hanging_drop(), {.width_px = 900, .height_px = 700, .tilt_deg = 2});
  const std::string raw = film(shot_, "large.mkv");
  for (const std::string& whole :
       {raw, coded(raw, "video/x-raw,format=YUY2 ! avimux", "large.avi"),
        coded(raw, "video/x-raw,format=UYVY ! qtmux faststart=true", "large.mov")}) {
    SCOPED_TRACE(whole);
    expect_six_frames_of_water(analyze(whole), 0.05);
    const std::string bytes = read_file(whole);
    const Outcome cut = analyze(scratch_.write("cut", bytes.substr(0, bytes.size() * 6 / 10)));
    EXPECT_TRUE(is_refusal(cut, 2, "truncated"));
    EXPECT_EQ(cut.samples().size(), 3);
  }
}

// Such frames go round the decoder's queue whenever it is empty, which depends on the reader's
// pace.
TEST_F(Videos, RawFramesKeepTheirOrderAndTimesAtAnyPace) {
  constexpr int kFrames = 200;
  const std::string path = scratch_ / "numbered.mkv";
  VideoWriter writer(path, 25, 1);
  GreyImage picture = shot_.picture();
  for (int frame = 0; frame < kFrames; ++frame) {
    picture.row(0)[0] = frame;
    writer.write(picture.view(), 0.04 * frame);
  }
  writer.finish();
  for (const int pause_every : {1, 30, kFrames}) {
    const auto source = open_video_file(path, {});
    int count = 0;
    for (; const std::optional<Frame> frame = source->next(); ++count) {
      ASSERT_EQ(frame->image.level_at(frame->image.address(0, 0)), count);
      ASSERT_NEAR(frame->time_s.value(), 0.04 * count, 1e-6);
      if (count % pause_every == 0) std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    EXPECT_EQ(count, kFrames);
  }
}

TEST_F(Videos, OddWidthsAndPaddedRows) {
  shot_.camera.width_px = 481;
  const std::string raw = film(shot_, "odd.mkv");
  expect_six_frames_of_water(analyze(raw), 0.1);
  expect_six_frames_of_water(analyze(coded(raw, "avenc_ffv1 ! matroskamux", "ffv1.mkv")), 0.1);
}

TEST_F(Videos, SixteenBitsShowAnEdgeThatEightWouldLose) {
  shot_.camera = {
      482, 400, shot_.camera.px_per_mm, shot_.camera.holder_px, 2, {}, 1.2, 0.004, 100.4, 99.6, 0,
      0,   16};
  expect_six_frames_of_water(analyze(film(shot_, "deep.mkv")), 0.1);
}

TEST_F(Videos, PixelFormatsThatGStreamerLacksGoThroughFfmpeg) {
  const std::string raw = film(shot_, "raw.mkv");
  for (const Arguments& form : std::vector<Arguments>{{"ffv1", "gray12le", "a.mkv"},
                                                      {"ffv1", "yuv420p16le", "b.avi"},
                                                      {"rawvideo", "gray", "unpadded.avi"},
                                                      {"rawvideo", "pal8", "palette.avi"},
                                                      {"rawvideo", "gray16be", "c.mov"},
                                                      {"rawvideo", "gray", "d.mov"}}) {
    SCOPED_TRACE(form[2]);
    make({"ffmpeg", "-i", raw, "-c:v", form[0], "-pix_fmt", form[1], scratch_ / form[2]});
    expect_six_frames_of_water(analyze(scratch_ / form[2]), 0.1);
  }
  EXPECT_TRUE(is_refusal(
      run(Arguments{"env", "PATH=/nowhere"} + kTensio + Arguments{"analyze", scratch_ / "a.mkv"}),
      2, "install the package ffmpeg"));
}

TEST_F(Videos, TimesAreTheTimestampsUnlessFpsIsGiven) {
  const std::vector<double> times_s = {0, 0.04, 0.1, 0.1005, 0.7, 3};
  const std::string video = film(shot_, "uneven.mkv", times_s);
  const auto times_of = [](const Outcome& outcome) {
    std::vector<double> times;
    for (const v1::Sample& sample : outcome.samples()) times.push_back(sample.time_s());
    return times;
  };
  EXPECT_THAT(times_of(analyze(video)), testing::Pointwise(testing::DoubleNear(1e-6), times_s));
  EXPECT_THAT(times_of(analyze(video, {"--fps", "2000"})),
              testing::ElementsAre(0, 0.0005, 0.001, 0.0015, 0.002, 0.0025));
}

TEST_F(Videos, ARotationTagIsFollowed) {
  const std::string raw = film(shot_, "raw.mkv");
  for (const auto& [stored, tag] :
       {std::pair{"counterclockwise", "90"}, {"rotate-180", "180"}, {"clockwise", "270"}}) {
    SCOPED_TRACE(tag);
    expect_six_frames_of_water(
        analyze(coded(raw,
                      "videoflip method="s + stored +
                          " ! taginject tags=image-orientation=rotate-" + tag +
                          " ! jpegenc quality=97 idct-method=islow ! qtmux",
                      "turned.mov")),
        0.15);
  }
}

TEST_F(Videos, PixelsThatAreNotSquare) {
  shot_.camera.width_px = 486;  // Matroska rounds the width as shown to whole pixels
  shot_.camera.lens = {.centre_px = {241, 200}, .aspect = 0.9};
  VideoWriter writer(scratch_ / "wide.mkv", 25);
  for (int frame = 0; frame < 6; ++frame) {
    const GreyImage picture = shot_.picture(frame);
    ImageView view = picture.view();
    view.pixel_aspect = 0.9;
    writer.write(view, 0.04 * frame);
  }
  writer.finish();
  expect_six_frames_of_water(
      analyze(coded(scratch_ / "wide.mkv",
                    "video/x-raw,format=I420 ! x264enc pass=quant quantizer=12 ! mp4mux",
                    "wide.mp4")),
      0.15);
}

TEST_F(Videos, AFilesNameIsOnlyText) {
  const std::string name = "\xc3\xa9t\xc3\xa9 \"1\" 'b' ! fakesink %d.mkv";
  const Outcome outcome = analyze(film(shot_, name));
  expect_six_frames_of_water(outcome, 0.1);
  EXPECT_EQ(outcome.samples().at(0).source(), scratch_ / name);
  EXPECT_EQ(analyze(film(shot_, "latin\xe9.mkv")).samples().at(0).source(),
            scratch_ / "latin\xef\xbf\xbd.mkv");
}

TEST_F(Videos, SoundIsIgnoredAndSoundAloneRefused) {
  const std::string raw = film(shot_, "raw.mkv");
  make({"gst-launch-1.0", "-q", "audiotestsrc", "num-buffers=40", "!", "matroskamux", "name=mux",
        "!", "filesink", "location=" + scratch_ / "both.mkv", "filesrc", "location=" + raw, "!",
        "matroskademux", "!", "queue", "!", "mux."});
  expect_six_frames_of_water(analyze(scratch_ / "both.mkv"), 0.1);
  make({"gst-launch-1.0", "-q", "audiotestsrc", "num-buffers=4", "!", "matroskamux", "!",
        "filesink", "location=" + scratch_ / "sound.mkv"});
  EXPECT_TRUE(is_refusal(analyze(scratch_ / "sound.mkv"), 2, "holds no video"));
}

TEST_F(Videos, AUsersOwnPipeline) {
  const std::string start = "filesrc location=" + film(shot_, "raw.mkv") + " ! matroskademux";
  expect_six_frames_of_water(analyze(start + " ! videocrop left=31 top=7"), 0.1);
  expect_six_frames_of_water(
      analyze(start + " ! videoconvert ! video/x-raw,format=BGR ! appsink drop=true"), 0.1);
  EXPECT_TRUE(is_refusal(analyze(start + " ! nosuchthing"), 2, "no element 'nosuchthing'"));
  EXPECT_TRUE(is_refusal(analyze("videotestsrc colour=3"), 2, "not valid"));
}

TEST_F(Videos, ATruncatedFileKeepsWhatWasMeasured) {
  const std::string raw = film(shot_, "raw.mkv");
  for (const std::string& whole :
       {raw, coded(raw, "jpegenc quality=97 idct-method=islow ! avimux", "a.avi"),
        coded(raw, "jpegenc quality=97 idct-method=islow ! qtmux faststart=true", "b.mov")}) {
    const std::string bytes = read_file(whole);
    const Outcome outcome = analyze(scratch_.write("cut", bytes.substr(0, bytes.size() * 6 / 10)));
    EXPECT_TRUE(is_refusal(outcome, 2, "truncated")) << whole;
    EXPECT_THAT(outcome.samples(), testing::SizeIs(testing::AllOf(testing::Ge(2), testing::Le(3))))
        << whole;
    for (const v1::Sample& sample : outcome.samples())
      EXPECT_NEAR(sample.tension_mn_per_m(), 72, 0.15);
  }
  const std::string index_last = read_file(coded(raw, "jpegenc ! qtmux", "c.mov"));
  EXPECT_TRUE(is_refusal(
      analyze(scratch_.write("cut", index_last.substr(0, index_last.size() / 2))), 2, "truncated"));
}

// On one core the demuxer often fails before decodebin has finished adding it.
TEST_F(Videos, AnErrorAtTheVeryStartIsNeverLost) {
  constexpr int kTries = 300;
  const std::string whole = read_file(coded(film(shot_, "raw.mkv"), "jpegenc ! qtmux", "a.mov"));
  const Input cut = group_inputs({scratch_.write("cut", whole.substr(0, whole.size() / 2))})[0];
  std::future<int> refusals = std::async(std::launch::async, [&] {
    cpu_set_t one_core{};
    CPU_SET(sched_getcpu(), &one_core);
    sched_setaffinity(0, sizeof one_core, &one_core);
    int count = 0;
    for (int attempt = 0; attempt < kTries && !stop_requested(); ++attempt) {
      try {
        open_source(cut, {})->next();
      } catch (const UserError&) {
        ++count;
      }
    }
    return count;
  });
  if (refusals.wait_for(std::chrono::seconds(120)) == std::future_status::timeout) request_stop();
  EXPECT_EQ(refusals.get(), kTries);
}

TEST_F(Videos, AMissingDecoderNamesItsPackage) {
  const std::string video = coded(film(shot_, "raw.mkv"), "avenc_ffv1 ! matroskamux", "ffv1.mkv");
  const Outcome outcome = run(Arguments{"env", "GST_PLUGIN_FEATURE_RANK=avdec_ffv1:NONE"} +
                              kTensio + Arguments{"analyze", video});
  EXPECT_TRUE(is_refusal(outcome, 2, "install the package gstreamer1.0-libav"));
}

TEST_F(Videos, ADeviceThatIsNoCameraIsRefused) {
  EXPECT_TRUE(is_refusal(analyze("/dev/null"), 2, "/dev/null"));
  EXPECT_TRUE(is_refusal(analyze("/dev/video9999"), 2, "no such camera"));
}

}  // namespace
}  // namespace tensio::test
