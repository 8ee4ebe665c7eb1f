// Faulty cameras and their calibrations, through the command line.
#include <complex>
#include <span>

#include <gmock/gmock.h>

#include "common/numbers.h"
#include "support/process.h"

namespace tensio::test {
namespace {

using testing::HasSubstr;

class FaultyCamera : public testing::Test {
 protected:
  // Four cycles of 20 frames.
  std::string film(const std::string& name, std::complex<double> modulus, const Arguments& more,
                   double hz = 0.5) const {
    const auto text = [](double number) { return std::to_string(number); };
    make(kTensio +
         Arguments{"simulate", scratch_ / name, "--width", "352", "--height", "448", "--modulus",
                   text(std::abs(modulus)), "--phase-deg", text(to_degrees(std::arg(modulus))),
                   "--frequency-hz", text(hz), "--fps", text(20 * hz), "--seconds", text(4 / hz)} +
         more);
    return scratch_ / name;
  }

  Outcome analyze(const Arguments& words) const {
    return tensio(Arguments{"analyze", "--format", "jsonl"} + liquid_ + words);
  }

  Outcome calibrate(const Arguments& words) const {
    return tensio(Arguments{"calibrate"} + words + liquid_ + Arguments{"--output", saved_});
  }

  static double error_of(const v1::Modulus& burst, std::complex<double> truth) {
    return std::abs(std::complex(burst.storage_mn_per_m(), burst.loss_mn_per_m()) - truth);
  }

  Scratch scratch_;
  std::string saved_ = scratch_ / "camera.toml";
  Arguments liquid_ = {"--delta-rho", "997", "--needle-mm", "1.27"};
  Arguments skewed_ = {"--aspect", "1.006", "--skew", "0.002", "--readout-ms", "30"};
};

TEST_F(FaultyCamera, WhatIsLearntIsSaidRecordedAndSavedAndEveryRouteGivesTheSame) {
  const std::string video = film("a.mkv", {28, 10}, skewed_);
  const v1::Modulus burst = analyze({video}).final_moduli().at(0);
  EXPECT_LT(error_of(burst, {28, 10}), 0.25);
  EXPECT_GT(error_of(analyze({video, "--learn-camera", "off"}).final_moduli().at(0), {28, 10}), 2);

  const Outcome as_csv = tensio(Arguments{"analyze", video, "--format", "csv"} + liquid_);
  EXPECT_THAT(as_csv.err, HasSubstr("camera learnt: pixel aspect 1.00"));
  const Arguments serve =
      Arguments{"serve", video, "--speed", "0", "--publish", "tcp://127.0.0.1:*", "--record"};
  make(kTensio + serve + Arguments{scratch_ / "frames.tensio", "--record-frames"} + liquid_);
  make(kTensio + serve + Arguments{scratch_ / "numbers.tensio"} + liquid_);
  for (const Arguments& route : {Arguments{"modulus", scratch_.write("a.csv", as_csv.out)},
                                 Arguments{"modulus", scratch_ / "numbers.tensio"},
                                 Arguments{"export", scratch_ / "numbers.tensio"},
                                 Arguments{"analyze", scratch_ / "frames.tensio"}}) {
    const v1::Modulus again = tensio(route + Arguments{"--format", "jsonl"}).final_moduli().at(0);
    EXPECT_EQ(again.storage_mn_per_m(), burst.storage_mn_per_m()) << route[1];
    EXPECT_EQ(again.loss_uncertainty_mn_per_m(), burst.loss_uncertainty_mn_per_m()) << route[1];
  }

  ASSERT_EQ(calibrate({"film", scratch_ / "numbers.tensio"}).status, 0);
  const v1::Sample first = analyze({video, "--calibration", saved_}).samples().at(0);
  EXPECT_NEAR(first.pixel_aspect(), 1.006, 3e-4);
  EXPECT_NEAR(first.readout_s(), 0.03, 0.003);
}

TEST_F(FaultyCamera, StillsOfOneRigShareIt) {
  Arguments stills;
  for (const char* volume : {"7", "8", "9", "10"}) {
    stills.push_back(scratch_ / (std::string(volume) + ".png"));
    make(kTensio + Arguments{"simulate", stills.back(), "--volume-mm3", volume, "--px-per-mm",
                             "100", "--aspect", "1.006"});
  }
  for (const v1::Sample& alone : analyze(stills).samples())
    EXPECT_GT(std::abs(alone.tension_mn_per_m() - 45), 0.7);
  const std::vector<v1::Sample> shared =
      analyze(stills + Arguments{"--learn-camera", "first"}).samples();
  ASSERT_EQ(shared.size(), 4);
  for (const v1::Sample& sample : shared) EXPECT_NEAR(sample.tension_mn_per_m(), 45, 0.08);
  EXPECT_TRUE(
      is_refusal(calibrate({"film", stills[0], stills[0], stills[0]}), 1, "keeps its size"));
}

TEST_F(FaultyCamera, ABlankTakesOutWhatShapesCannotTell) {
  const Arguments webcam =
      skewed_ + Arguments{"--radial", "0.03", "--camera-gamma", "2.2", "--brightness", "1.6"};
  const std::string video = film("a.mkv", {28, 10}, webcam);
  ASSERT_EQ(calibrate({"blank", film("water.mkv", 0, webcam), "--tension", "45"}).status, 0);
  const v1::Modulus before = analyze({video}).final_moduli().at(0);
  const v1::Modulus after =
      analyze({video, "--calibration", saved_, "--scale-sd-percent", "0"}).final_moduli().at(0);
  EXPECT_GT(error_of(before, {28, 10}), 0.4);
  EXPECT_LT(error_of(after, {28, 10}), 0.2);
  EXPECT_NEAR(after.mean_tension_mn_per_m(), 45, 0.05);
  EXPECT_NEAR(after.storage_mn_per_m(), 28, 2 * after.storage_uncertainty_mn_per_m());
  EXPECT_LT(after.storage_uncertainty_mn_per_m(), 0.6 * before.storage_uncertainty_mn_per_m());
  EXPECT_TRUE(is_refusal(analyze({video, "--calibration", saved_, "--gamma", "srgb"}), 2,
                         "holds for no other"));
}

TEST_F(FaultyCamera, ABlankAtSeveralFrequenciesMeasuresInertiaAndDrag) {
  const auto flow_at = [](double hz) { return std::complex(-0.5 * hz * hz, 0.8 * hz); };
  const Arguments lens = {"--radial", "0.02"};
  ASSERT_EQ(calibrate({"blank", film("slow.mkv", flow_at(0.5), lens),
                       film("fast.mkv", flow_at(2), lens, 2), "--tension", "45"})
                .status,
            0);
  const std::string video = film("a.mkv", std::complex(28.0, 10.0) + flow_at(1.25), lens, 1.25);
  const v1::Modulus burst = analyze({video, "--calibration", saved_}).final_moduli().at(0);
  EXPECT_LT(error_of(burst, {28, 10}), 0.2);
  EXPECT_NEAR(burst.blank_loss_mn_per_m(), 1, 0.2);
}

TEST_F(FaultyCamera, WhatIsNoBlankIsRefusedWithTheCause) {
  const std::string water = film("water.mkv", 0, {});
  EXPECT_TRUE(is_refusal(calibrate({"blank", film("soap.mkv", {10, 3}, {})}), 1, "liquid is pure"));
  EXPECT_TRUE(
      is_refusal(calibrate({"blank", water, "--tension", "72"}), 1, "tension that were given"));
  EXPECT_TRUE(
      is_refusal(calibrate({"blank", film("ageing.mkv", 0, {"--drift", "-0.1"})}), 1, "adsorbing"));
  EXPECT_TRUE(is_refusal(calibrate({"blank", film("still.mkv", 0, {"--amplitude", "0"})}), 1,
                         "does not oscillate"));
  EXPECT_TRUE(
      is_refusal(calibrate({"blank", film("water.mp4", 0, {})}), 1, "differences between frames"));
  EXPECT_FALSE(std::filesystem::exists(saved_));

  ASSERT_EQ(tensio({"calibrate", "blank", water, "--delta-rho", "997", "--tension", "45",
                    "--output", saved_})
                .status,
            0);
  const Outcome by_its_scale = tensio(
      {"analyze", water, "--delta-rho", "997", "--calibration", saved_, "--format", "jsonl"});
  EXPECT_NEAR(by_its_scale.samples().at(0).base_diameter_mm(), 1.27, 0.003);
}

TEST_F(FaultyCamera, ItsColumnsSurviveOtherHeadingsAndAMisspeltNumberInThemIsRefused) {
  std::string table =
      tensio(Arguments{"analyze", film("a.mkv", {28, 10}, skewed_), "--format", "csv"} + liquid_)
          .out;
  const auto modulus = [&] {
    return tensio({"modulus", scratch_.write("a.csv", table), "--format", "jsonl"});
  };
  const double plain = modulus().final_moduli().at(0).storage_uncertainty_mn_per_m();
  for (char& letter : std::span(table.data(), table.find('\n')))
    letter = letter == '_' ? ' ' : static_cast<char>(std::toupper(letter));
  EXPECT_EQ(modulus().final_moduli().at(0).storage_uncertainty_mn_per_m(), plain);
  table.replace(table.rfind(",997"), 4, ",(997)");
  EXPECT_TRUE(is_refusal(modulus(), 2, "'(997)' is not a plain number"));
}

TEST_F(FaultyCamera, CompressionBetweenFramesIsWarnedOfAndCovered) {
  const std::string raw = film("a.mkv", {28, 10}, {"--noise", "1"});
  const auto encoded = [&](const std::string& name, const Arguments& codec) {
    make(Arguments{"ffmpeg", "-i", raw} + codec + Arguments{scratch_ / name});
    return analyze({scratch_ / name}).final_moduli().at(0);
  };
  for (const v1::Modulus& burst :
       {encoded("a.mp4", {"-c:v", "libx264", "-crf", "25", "-pix_fmt", "yuv420p"}),
        encoded("a.wmv", {"-c:v", "wmv2", "-q:v", "10"})}) {
    EXPECT_THAT(burst.warnings(), testing::Contains(testing::StartsWith("compressed")));
    EXPECT_LT(error_of(burst, {28, 10}), 2.5 * burst.storage_uncertainty_mn_per_m());
    EXPECT_LT(burst.storage_uncertainty_mn_per_m(), 1 + 2 * error_of(burst, {28, 10}));
  }
  EXPECT_THAT(encoded("a.avi", {"-c:v", "mjpeg", "-q:v", "3"}).warnings(), testing::IsEmpty());
  EXPECT_THAT(encoded("b.mkv", {"-c:v", "libx264", "-crf", "0"}).warnings(), testing::IsEmpty());
}

}  // namespace
}  // namespace tensio::test
