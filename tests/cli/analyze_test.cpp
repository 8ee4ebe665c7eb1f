// The command line, as a user meets it.
#include <gmock/gmock.h>

#include "capture/stills/still_file.h"
#include "support/process.h"
#include "support/scenes.h"

namespace tensio::test {
namespace {

using testing::ContainsRegex;

class Analyze : public testing::Test {
 protected:
  [[nodiscard]] double tension_with(const Arguments& options) const {
    const Outcome outcome = tensio(Arguments{"analyze", still_, "--format", "jsonl"} + options);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.samples().at(0).tension_mn_per_m();
  }

  Scratch scratch_;
  Shot shot_;
  std::string still_ = scratch_.write("drop.png", shot_.picture());
  std::string needle_ = std::to_string(shot_.holder_mm());
  Arguments water_ = {"--delta-rho", "997", "--needle-mm", needle_};
};

TEST_F(Analyze, PrintsAStillForPeopleAndForSpreadsheets) {
  const Outcome table = tensio(Arguments{"analyze", still_} + water_);
  EXPECT_THAT(table.out, ContainsRegex("tension +(71\\.9|72\\.0). ± 0\\.[3-9]. mN/m"));
  EXPECT_EQ(table.err, "");
  EXPECT_THAT(tensio(Arguments{"analyze", still_, "--format", "csv"} + water_).out,
              ContainsRegex("^frame,time_s,tension_mn_per_m,.*\n0,,7[12]\\."));
}

TEST_F(Analyze, BadInputGetsOneLineAndItsStatus) {
  const auto analyze = [&](const std::string& input, const Arguments& options = {}) {
    return tensio(Arguments{"analyze", input} + options);
  };
  EXPECT_TRUE(is_refusal(analyze(scratch_ / "none.avi"), 2, "no such file"));
  EXPECT_TRUE(is_refusal(analyze(scratch_.write("empty.avi", "")), 2, "empty"));
  EXPECT_TRUE(is_refusal(analyze(scratch_.write("empty.png", "")), 2, "empty"));
  EXPECT_TRUE(is_refusal(analyze(scratch_.write("words.avi", std::string(5000, 'w'))), 2,
                         "not a picture or video"));
  EXPECT_TRUE(is_refusal(analyze(scratch_.write("cut.png", read_file(still_).substr(0, 999))), 2,
                         "truncated"));
  EXPECT_TRUE(
      is_refusal(analyze(scratch_.write("blank.png", GreyImage(99, 99, 1))), 1, "blank picture"));
  EXPECT_TRUE(
      is_refusal(analyze(scratch_.write("dot.png", GreyImage(1, 1, 1))), 1, "blank picture"));
  EXPECT_TRUE(
      is_refusal(analyze(still_, {"--delta-rho", "-997"}), 2, "--delta-rho has to be positive"));
  EXPECT_TRUE(is_refusal(analyze(still_, {"--needle-mm", "0,7"}), 2, "decimal point"));
  EXPECT_TRUE(is_refusal(analyze(still_, water_ + Arguments{"--px-per-mm", "90"}), 2, "give one"));
  EXPECT_TRUE(is_refusal(analyze(still_, {"--geometry", "flying"}), 2,
                         "pendant, rising, sessile, captive"));
  EXPECT_TRUE(is_refusal(analyze(still_, {"--roi", "1,2,3"}), 2, "needs 4 numbers"));
  EXPECT_TRUE(is_refusal(analyze(still_, {"--density", "1"}), 2, "--density"));
  EXPECT_TRUE(is_refusal(tensio({"analyze"}), 2, "needs INPUT"));
  EXPECT_TRUE(is_refusal(run({"sh", "-c", R"("$0" analyze "$1" > /dev/full)", kTensio[0], still_}),
                         2, "cannot be written"));
}

TEST_F(Analyze, AFolderIsReadInNaturalOrderPastABrokenFile) {
  for (const char* name : {"series/img10.png", "series/img2.PNG"})
    scratch_.write(name, shot_.picture());
  scratch_.write("series/img3.png", "junk");
  scratch_.write("series/notes.txt", "junk");
  const Outcome outcome =
      tensio(Arguments{"analyze", scratch_ / "series", "--format", "jsonl"} + water_);
  const std::vector<v1::Sample> samples = outcome.samples();
  EXPECT_TRUE(is_refusal(outcome, 2, "img3.png"));
  ASSERT_EQ(samples.size(), 3);
  EXPECT_THAT(samples[0].source(), testing::EndsWith("img2.PNG"));
  EXPECT_THAT(samples[1].reason(), testing::StartsWith("unreadable"));
  EXPECT_EQ(samples[2].tension_mn_per_m(),
            samples[0].tension_mn_per_m());  // neither knows of the other
  EXPECT_FALSE(samples[2].has_time_s());
}

TEST_F(Analyze, DensitiesByPhaseAndGravityScaleTheTension) {
  const double plain = tension_with(water_);
  const Arguments needle = {"--needle-mm", needle_};
  EXPECT_NEAR(tension_with(needle + Arguments{"--drop-density", "Water", "--ambient-density", "air",
                                              "--temperature-c", "25"}) /
                  plain,
              (997.045 - 1.184) / 997, 1e-5);
  EXPECT_NEAR(
      tension_with(needle + Arguments{"--drop-density", "773", "--ambient-density", "1000"}) /
          plain,
      227.0 / 997, 1e-9);
  EXPECT_NEAR(tension_with(water_ + Arguments{"--gravity", "1.62"}) / plain, 1.62 / 9.80665, 1e-9);
  EXPECT_TRUE(
      is_refusal(tensio({"analyze", still_, "--drop-density", "water", "--ambient-density", "air"}),
                 2, "--temperature-c"));
  EXPECT_TRUE(is_refusal(tensio({"analyze", still_, "--drop-density", "997"}), 2, "go together"));
}

TEST_F(Analyze, ASettingsFileServesEveryCommandAndYieldsToTheCommandLine) {
  const Arguments file = {
      "--settings",
      scratch_.write("lab.toml", "version = 1\ndelta_rho = 997\nneedle-mm = " + needle_ +
                                     "\nroi = [0, 0, 640, 512]\nspeed = 2\n")};
  EXPECT_EQ(tension_with(file), tension_with(water_));
  EXPECT_EQ(tension_with(file + Arguments{"--px-per-mm", "50", "--delta-rho", "500"}),
            tension_with({"--px-per-mm", "50", "--delta-rho", "500"}));
  const auto with = [&](const std::string& text) {
    return tensio({"analyze", still_, "--settings", scratch_.write("bad.toml", text)});
  };
  EXPECT_TRUE(
      is_refusal(with("\ndelta_roh = 997"), 2, "bad.toml:2: there is no setting 'delta-roh'"));
  EXPECT_TRUE(is_refusal(with("needle_mm = 0,7"), 2, "bad.toml:1: not valid TOML"));
  EXPECT_TRUE(is_refusal(with("delta_rho = -1"), 2, "bad.toml:1: delta-rho has to be positive"));
  EXPECT_TRUE(is_refusal(with("version = 7"), 2, "versions up to 1"));
}

TEST_F(Analyze, ACalibrationIsWrittenOnceAndThenGivesTheScale) {
  const Arguments calibrate = {
      "calibrate", "needle", still_, "--needle-mm", needle_, "--output", scratch_ / "camera.toml"};
  EXPECT_EQ(tensio(calibrate).status, 0);
  EXPECT_TRUE(is_refusal(tensio(calibrate), 2, "not overwritten"));
  // A file's paths are from its own folder.
  EXPECT_NEAR(
      tension_with({"--settings",
                    scratch_.write("lab.toml", "calibration = 'camera.toml'\ndelta_rho = 997")}),
      72, 0.1);
  EXPECT_TRUE(is_refusal(
      tensio({"calibrate", "grid", still_, "--pitch-mm", "1", "--output", scratch_ / "grid.toml"}),
      1, "no grid"));
}

TEST_F(Analyze, OverlaysShowTheFitAndAreNotMistakenForInput) {
  scratch_.write("blank.png", GreyImage(99, 99, 1));
  for (int round = 0; round < 2; ++round) {
    EXPECT_EQ(tensio(Arguments{"analyze", scratch_ / "", "--overlay", scratch_ / "", "--format",
                               "jsonl"} +
                     water_)
                  .samples()
                  .size(),
              2);
  }
  const auto edge_pixels = [&](const std::string& name) {
    return std::stod(
        run({"convert", scratch_ / name, "-fill", "black", "+opaque", "rgb(86,180,233)", "-fill",
             "white", "-opaque", "rgb(86,180,233)", "-format", "%[fx:mean*w*h]", "info:"})
            .out);
  };
  EXPECT_GT(edge_pixels("drop.overlay.png"), 1000);
  EXPECT_EQ(edge_pixels("blank.overlay.png"), 0);
}

TEST_F(Analyze, AFilmAtRestSaysWhyThereIsNoModulus) {
  make(kTensio + Arguments{"simulate", scratch_ / "rest.mp4", "--amplitude", "0", "--seconds", "1",
                           "--geometry", "rising"});
  const Outcome outcome = tensio({"analyze", scratch_ / "rest.mp4", "--delta-rho", "997",
                                  "--needle-mm", "1.27", "--format", "jsonl"});
  EXPECT_TRUE(is_refusal(outcome, 0, "no modulus: the area does not oscillate"));
  EXPECT_NEAR(outcome.samples().at(19).tension_mn_per_m(), 45, 0.15);
  EXPECT_TRUE(is_refusal(tensio({"simulate", scratch_ / "rest.mp4"}), 2, "not overwritten"));
}

TEST_F(Analyze, ResultsDoNotDependOnTheNumberOfJobs) {
  Arguments command = {"analyze", "--delta-rho", "997", "--needle-mm", "1.27", "--format", "jsonl"};
  for (const std::string seconds : {"3", "0.2", "1.5"}) {
    command.push_back(scratch_ / (seconds + ".mkv"));
    make(kTensio + Arguments{"simulate", command.back(), "--seconds", seconds, "--frequency-hz",
                             "2", "--width", "256", "--height", "256"});
    command.insert(command.end(), {still_, still_, still_});
  }
  const Outcome alone = tensio(command + Arguments{"--jobs", "1"});
  EXPECT_EQ(alone.samples().size(), 60 + 4 + 30 + 9);
  for (const char* jobs : {"2", "7"})
    EXPECT_EQ(tensio(command + Arguments{"--jobs", jobs}).out, alone.out);
}

}  // namespace
}  // namespace tensio::test
