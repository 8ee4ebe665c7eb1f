#include <gmock/gmock.h>

#include "rheology/series.h"
#include "support/process.h"

namespace tensio::test {
namespace {

std::string table_of(const Series& series) {
  std::string text = "t [s],IFT [mN/m],SA [mm2]\n";
  for (const Reading& row : series.readings)
    text += std::to_string(row.time_s) + "," + std::to_string(row.tension_mn_per_m) + "," +
            std::to_string(row.area) + "\n";
  return text;
}

TEST(ModulusCommand, GivesFromOurOwnFilesWhatAnalyzeGave) {
  const Scratch scratch;
  make(kTensio + Arguments{"simulate", scratch / "a.mkv", "--width", "300", "--height", "300",
                           "--frequency-hz", "1", "--seconds", "4"});
  const Arguments analyze = {
      "analyze", scratch / "a.mkv", scratch / "a.mkv", "--delta-rho", "997", "--needle-mm",
      "1.27",    "--format"};
  const std::vector<v1::Modulus> first = tensio(analyze + Arguments{"jsonl"}).final_moduli();
  ASSERT_EQ(first.size(), 2);
  for (const char* format : {"csv", "jsonl"}) {
    const std::string saved = scratch.write(format, tensio(analyze + Arguments{format}).out);
    const std::vector<v1::Modulus> again =
        tensio({"modulus", saved, "--viscosity", "1", "--format", "jsonl"}).final_moduli();
    ASSERT_EQ(again.size(), 2) << format;
    EXPECT_EQ(again[1].modulus_mn_per_m(), first[1].modulus_mn_per_m());
    EXPECT_EQ(again[1].phase_sd_deg(), first[1].phase_sd_deg());
    EXPECT_NEAR(again[1].viscosity_mn_s_per_m(), 40 * std::sin(to_radians(20)) / (2 * kPi), 0.05);
    EXPECT_TRUE(again[1].has_capillary_number());
  }
}

TEST(ModulusCommand, PrintsASweepAndCutsItByTime) {
  const Scratch scratch;
  Series series;
  for (const double hz : {0.05, 0.1, 0.3})
    series.swing({hz, 5, 60.0 * std::complex(0.0, 10 * hz) / std::complex(1.0, 10 * hz)});
  const std::string table = scratch.write("sweep.csv", table_of(series));
  EXPECT_THAT(
      tensio({"modulus", table}).out,
      testing::ContainsRegex("\nbursts\n.*Maxwell model of 3 bursts\n  limit E0 +(59\\.9|60\\.0)"));
  EXPECT_THAT(tensio({"modulus", table, "--topics", "cycle", "--format", "csv"}).out,
              testing::Contains('\n').Times(1 + 15));
  const auto middle =
      tensio({"modulus", table, "--from-s", "100", "--to-s", "150", "--format", "jsonl"})
          .final_moduli();
  ASSERT_EQ(middle.size(), 1);
  EXPECT_NEAR(middle[0].frequency_hz(), 0.1, 1e-4);
  EXPECT_TRUE(is_refusal(tensio({"modulus", table, "--from-s", "900"}), 1, "no row lies between"));
  EXPECT_TRUE(is_refusal(tensio({"modulus", table, "--viscosity", "3"}), 2, "--needle-mm"));
}

TEST(ModulusCommand, AStaticDropGivesNoModulusAndSaysSo) {
  const Scratch scratch;
  const Outcome outcome =
      tensio({"modulus", scratch.write("rest.csv", table_of(Series{}.rest(100)))});
  EXPECT_TRUE(is_refusal(outcome, 1, "neither oscillates nor steps"));
  EXPECT_EQ(outcome.out, "");
  EXPECT_TRUE(is_refusal(tensio({"modulus", scratch / "none.csv"}), 2, "no such file"));
}

}  // namespace
}  // namespace tensio::test
