#include "settings/programme_file.h"

#include <gmock/gmock.h>

#include "common/errors.h"

namespace tensio {
namespace {

TEST(ProgrammeFile, SweepsBecomeSinesAtEqualRatios) {
  const Programme steps = parse_programme(R"(version = 1
[[step]]
kind = "frequency_sweep"
from_hz = 0.01
to_hz = 1
points = 3
amplitude = 0.05
cycles = 4
rest_seconds = 7
)",
                                          "steps.toml");
  ASSERT_EQ(steps.size(), 6);
  EXPECT_DOUBLE_EQ(steps[2].frequency_hz, 0.1);
  EXPECT_DOUBLE_EQ(steps[2].seconds, 40);
  EXPECT_EQ(steps[3].kind, DoseStep::Kind::kHold);
  EXPECT_EQ(steps[3].seconds, 7);
}

TEST(ProgrammeFile, RepeatsAreWrittenOutWithTheirRounds) {
  const Programme steps = parse_programme(R"([[step]]
kind = "repeat"
times = 2
[[step.step]]
kind = "fresh_drop"
max_volume_ul = 30
worthington = 0.5
[[step.step]]
kind = "repeat"
times = 3
[[step.step.step]]
kind = "temperature_sweep"
from_c = -10
to_c = 30
points = 3
)",
                                          "steps.toml");
  ASSERT_EQ(steps.size(), 22);
  EXPECT_EQ(steps[11].describe(), "shed 1 drop, round 2 of 2");
  EXPECT_EQ(steps[17].describe(), "go to 10 °C, round 2 of 3 in round 2 of 2");
}

TEST(ProgrammeFile, EveryFaultIsNamed) {
  const std::vector<std::array<std::string, 2>> cases = {
      {"", "no [[step]]"},
      {"version = 2", "version 1"},
      {"[step]\nkind = 'hold'", "starts with [[step]]"},
      {"[[step]]\nseconds = 3", "needs a kind"},
      {"[[step]]\nkind = 'wobble'", "wobble"},
      {"[[step]]\nkind = 'hold'", "needs seconds"},
      {"[[step]]\nkind = 'hold'\nsecond = 3", "no 'second'"},
      {"[[step]]\nkind = 'hold'\nseconds = '3'", "seconds has to be a number"},
      {"[[step]]\nkind = 'hold'\nseconds = nan", "seconds has to be a number"},
      {"[[step]]\nkind = 'hold'\nseconds = 3\narea_mm2 = 20\nvolume_mm3 = 9", "only one quantity"},
      {"[[step]]\nkind = 'fresh_drop'\nvolume_mm3 = 9", "needs max_volume_ul"},
      {"[[step]]\nkind = 'repeat'\ntimes = 2", "[[step.step]]"},
      {"[[step]]\nkind = 'repeat'\ntimes = 2\n[[step.step]]\nkind = 'hold'",
       ":4: step 1.1: it needs"},
      {"[[step]]\nkind = 'repeat'\ntimes = 9000\nstep = [{kind = 'heat_off'}, {kind = 'heat_off'}]",
       "10000 steps"},
      {"[[step]]\nkind = 'temperature'\ncelsius = -300", "celsius has to be"},
      {"[[step]]\nkind = 'compression'\nchange = 0\nperiod_seconds = 3\ncycles = 3",
       "more than nothing"},
      {"[[step]]\nkind = 'grow'", "either volume_mm3 or worthington"},
      {"[[step]]\nkind = 'sine'\nfrequency_hz = 1\namplitude = 5\ncycles = 3", "5 % is 0.05"},
      {"[[step]]\nkind = 'sine'\nfrequency_hz = 1\namplitude = 0.1\ncycles = 2.5", "whole"},
      {"[[step]]\nkind = 'frequency_sweep'\nfrequencies_hz = []", "[list]"}};
  for (const auto& each : cases) {
    EXPECT_THAT([&] { parse_programme(each[0], "steps.toml"); },
                testing::ThrowsMessage<UserError>(
                    testing::AllOf(testing::HasSubstr("steps.toml"), testing::HasSubstr(each[1]))));
  }
}

}  // namespace
}  // namespace tensio
