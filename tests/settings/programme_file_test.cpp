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
