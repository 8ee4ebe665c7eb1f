#include "tables/table_reader.h"

#include <gmock/gmock.h>

#include "common/errors.h"
#include "support/scratch.h"

namespace tensio::test {
namespace {

using Rows = std::vector<std::array<double, 3>>;

Rows rows_of(const std::string& text, const TableOptions& options = {}) {
  Rows rows;
  read_table(Scratch().write("table", text), options,
             [&](const Reading& reading, const TableRowFacts&) {
               rows.push_back({reading.time_s, reading.tension_mn_per_m, reading.area});
             });
  return rows;
}

void expect_the_rows(const std::string& text, const TableOptions& options = {}) {
  SCOPED_TRACE(text);
  const Rows wanted = {{0, 72.5, 17.25}, {1.5, 71.125, 18}, {3, 70, 1234.5}};
  Rows rows;
  ASSERT_NO_THROW(rows = rows_of(text, options));
  ASSERT_EQ(rows.size(), wanted.size());
  for (std::size_t i = 0; i < rows.size(); ++i)
    EXPECT_THAT(rows[i], testing::Pointwise(testing::DoubleNear(1e-6), wanted[i]));
}

TEST(TableReader, SeparatorsAndDecimalMarks) {
  expect_the_rows("time_s,tension_mn_per_m,area_mm2\n0,72.5,17.25\n1.5,71.125,18\n3,70,1234.5\n");
  expect_the_rows(
      "t [s];IFT [mN/m];SA [mm\xb2]\r\n0;72,5;17,25\r\n1,5;71,125;18\r\n3;70;1.234,5\r\n");
  expect_the_rows("t\tIFT\tSA\n0\t72,5\t17,25\n1,5\t71,125\t18\n3\t70\t1 234,5");
  expect_the_rows(
      "# Time (s)   Surface tension (mN/m)  Area (mm^2)\n  0  72.5 17.25\n1.5  71.125   18\n 3e0 "
      "+70 1234.5\n");
  expect_the_rows(
      "\"t\",\"IFT\",\"SA\",\"note\"\n\"0\",\"72,5\",\"17,25\",\"a,\n\"\"b\"\"\"\n\"1,5\",\"71,"
      "125\",\"18\",\n3,70,\"1234,5\",\n");
}

TEST(TableReader, WhereEveryNumberCouldBeThousandsTheMarkInUseIsDecimal) {
  for (const char* tension : {"72,125", "72.125"}) {
    EXPECT_EQ(rows_of(std::string("t;IFT;SA\n1;") + tension + ";17\n2;70;18\n").at(0)[1], 72.125);
  }
}

TEST(TableReader, TitlesSummariesEmptyCellsAndOtherColumns) {
  expect_the_rows(
      "Run 4;2026;12;20\n\nN;T [\xc2\xb0"
      "C];t [s];IFT [mN/m];IFT sd [mN/m];Vol [ul];SA [mm2]\nSUM;;0;;;;\n1;25;0;72.5;0.1;7;17.25\n"
      "2;25;0.7;n/"
      "a;;;\n\n3;25;1.5;71.125;0.1;7;18\n4;25;3;70;0.1;7;1234.5\nMean;25;1.5;71.2;0.1;7;423\n");
}

TEST(TableReader, UnitsAreConverted) {
  expect_the_rows(
      "Area / cm\xc2\xb2,\xce\xb3 in N/m,Zeit "
      "(min)\n0.1725,0.0725,0\n0.18,0.071125,0.025\n12.345,0.07,0.05\n");
  expect_the_rows(
      "Time\tTension\tArea\n[ms]\tdyn/"
      "cm\tmm2\n0\t72.5\t17.25\n1500\t71.125\t18\n3000\t70\t1234.5\n");
  expect_the_rows(
      "t;IFT;SA\n0 s;72,5 mN/m;17,25 mm\xb2\n1500 ms;71,125 mN/m;0,18 cm2\n3s;70 mN/m;1234,5 "
      "mm2\n");
  expect_the_rows("7 0 0.0725 17.25\n7 1500 0.071125 18\n7 3000 0.07 1234.5\n",
                  {.columns = "-,time:ms,tension:N/m,area"});
}

TEST(TableReader, ClockTimesCountFromTheFirstRowAndPassMidnight) {
  expect_the_rows("Time,IFT,SA\n23:59:58,72.5,17.25\n23:59:59.5,71.125,18\n00:00:01,70,1234.5\n");
  expect_the_rows(
      "Timestamp IFT SA\n1/2/2026 12:59:59 PM 72.5 17.25\n1/2/2026 1:00:00.5 PM 71.125 "
      "18\n1/2/2026 1:00:02 PM 70 1234.5\n");
  expect_the_rows(
      "Time;IFT;SA\n2026-03-29T01:59:59+01:00;72,5;17,25\n2026-03-29T03:00:00,5+02:00;71,125;"
      "18\n2026-03-29T01:00:02Z;70;1234,5\n");
}

TEST(TableReader, WhatIsAmbiguousIsRefusedWithTheOptionThatSettlesIt) {
  const auto refuses = [](const std::string& text, const std::string& hint) {
    EXPECT_THAT([&] { rows_of(text); }, testing::ThrowsMessage<UserError>(testing::HasSubstr(hint)))
        << text;
  };
  const std::string two_tensions =
      "t,IFT 1,IFT 2,SA\n0,1,72.5,17.25\n1.5,1,71.125,18\n3,1,70,1234.5\n";
  refuses(two_tensions, "--columns tension=");
  expect_the_rows(two_tensions, {.columns = "tension=IFT 2"});
  refuses("0 72.5 17.25\n1 72 17\n", "--columns time,tension,area");
  refuses("t,Pressure [Pa],SA\n0,2.5,17\n1,2.6,18\n", "known as the tension");
  refuses(
      "T(d) [\xb0"
      "C],IFT,SA\n25,72.5,17\n26,72.6,18\n",
      "known as the time");
  refuses("Time [frames],IFT,SA\n0,72.5,17\n1,72.6,18\n", "--columns time=1:s");
  refuses("t,IFT,SA\n0,0.0725,17\n1,0.0726,18\n", "N/m");
  refuses("t,IFT,SA\n12:30,72.5,17\n12:31,72.6,18\n", "time=1:min");
  refuses("t,IFT,SA\n46000.5,72.5,17\n46000.50001,72.6,18\n", "time=1:d");
  refuses("t;IFT;SA\n0;72,5;17.2\n1;72,125;18.5\n", "--decimal");
  refuses("t,IFT,SA\n0,5,72,5,17,2\n1,5,72,1,18,5\n", "semicolons or tabs");
  refuses("t,IFT,SA\n3,72.5,17\n2,72.6,18\n1,72.6,18\n", "line 3: time goes back");
  refuses("PK\3\4 a zip", "workbook is damaged");
  refuses("{\"sample\":{}}\n{broken\n{}\n", "line 2");
  refuses(" \n", "empty");
  std::string coarse = "t,IFT,SA\n";
  for (int row = 0; row < 99; ++row) coarse += "10:00:0" + std::to_string(row / 10) + ",72.5,17\n";
  refuses(coarse, "--fps");
  EXPECT_EQ(rows_of(coarse, {.rows_per_s = 10}).back()[0], 9.8);
}

}  // namespace
}  // namespace tensio::test
