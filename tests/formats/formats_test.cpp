#include <gmock/gmock.h>
#include <google/protobuf/util/message_differencer.h>

#include "formats/event_format.h"
#include "present/rounding.h"
#include "support/process.h"

namespace tensio::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

v1::Event awkward_sample() {
  v1::Event event;
  event.mutable_sample()->set_frame(0);
  event.mutable_sample()->set_tension_mn_per_m(0.1 + 0.2);
  event.mutable_sample()->set_source("=cmd|\"a\",\\\n\xc3\xa9");
  event.mutable_sample()->add_warnings("one");
  event.mutable_sample()->add_warnings("two");
  return event;
}

TEST(JsonLines, ReadsBackExactlyThroughProtobufsParser) {
  Outcome printed;
  json_lines_formatter()->append(awkward_sample(), printed.out);
  EXPECT_THAT(printed.out, testing::StartsWith(
                               R"({"sample":{"frame":0,"tension_mn_per_m":0.30000000000000004,)"));
  EXPECT_TRUE(
      google::protobuf::util::MessageDifferencer::Equals(printed.events().at(0), awkward_sample()));
}

TEST(Csv, LeavesWhatIsAbsentEmptyAndKeepsTextFromBeingAFormula) {
  std::string text;
  csv_formatter()->append(awkward_sample(), text);
  EXPECT_THAT(text, testing::StartsWith("frame,time_s,tension_mn_per_m,"));
  EXPECT_THAT(text, HasSubstr("\n0,,0.30000000000000004,,"));
  EXPECT_THAT(text, HasSubstr(",\"'=cmd|\"\"a\"\",\\\n\xc3\xa9\",\"one | two\","));
}

TEST(Csv, TheColumnsOfAllMethodsKeepTheirReleasedPlace) {
  v1::Event event;
  event.mutable_sample()->add_estimates()->set_method("energy");
  event.mutable_sample()->mutable_estimates(0)->set_tension_mn_per_m(72);
  event.mutable_sample()->set_pixel_aspect(1.5);
  std::string text;
  csv_formatter()->append(event, text);
  EXPECT_THAT(text, testing::HasSubstr(R"(least_linear_depth_mm,"energy_mn_per_m",pixel_aspect,)"));
  EXPECT_THAT(text, testing::HasSubstr(",72,1.5,"));
}

TEST(Rounding, ShowsTwoDigitsOfTheError) {
  EXPECT_EQ(with_error(72.4137, 0.123), "72.41 ± 0.12");
  EXPECT_EQ(with_error(1234.5, 56), "1234 ± 56");
}

}  // namespace
}  // namespace tensio::test
