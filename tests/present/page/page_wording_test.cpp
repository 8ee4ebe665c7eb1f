#include <gmock/gmock.h>

#include "model/diagnostics.h"
#include "present/page/page_wording.h"
#include "settings/programme_file.h"
#include "setup/measure_options.h"

namespace tensio::test {
namespace {

template <typename Action>
Error error_of(const Action& action) {
  try {
    action();
  } catch (const UserError& error) {
    return error.error();
  }
  ADD_FAILURE() << "nothing was refused";
  return {};
}

TEST(PageWording, OneErrorIsWordedInTheUnitOfEachFrontEnd) {
  const Error error = error_of([] {
    parse_programme("\n[[step]]\nkind = 'sine'\nfrequency_hz = 1\ncycles = 3\namplitude = 0.6",
                    "a.toml");
  });
  EXPECT_EQ(error.code, ErrorCode::kOutOfRange);
  EXPECT_EQ(error.option.spelt, "amplitude");
  EXPECT_EQ(error.file, "a.toml");
  EXPECT_THAT(error.cause.numbers(), testing::ElementsAre(0.001, 0.5));
  EXPECT_THAT(
      error.text(),
      testing::StartsWith("a.toml:2: step 1: amplitude has to be a number from 0.001 to 0.5"));
  EXPECT_EQ(PageWording({}).text_of(error),
            "step 1: “Amplitude” has to be a number from 0.1 to 50 % of area");
}

TEST(PageWording, WhatAUserTypedStaysAsItIs) {
  TrackerSettings settings;
  const Options options = measure_options(settings);
  const Error error =
      error_of([&] { set_option(*find_option(options, "needle"), "--roi {}", "--needle"); });
  EXPECT_EQ(PageWording(options).text_of(error),
            "“Needle gauge” has to be a gauge from 10G to 34G, not '--roi {}'; a diameter goes in "
            "“Needle's outer diameter”");
}

TEST(PageWording, NoDiagnosticOfAFrameNamesAFlag) {
  const PageWording page(measure_definitions());
  for (const DiagnosticWords& words : diagnostics_table()) {
    if (!std::holds_alternative<Failure>(words.id) && !std::holds_alternative<Warning>(words.id))
      continue;
    for (const std::string_view text : {words.cause, words.remedy})
      EXPECT_THAT(page.resolved(text), testing::Not(testing::HasSubstr("--")));
  }
  EXPECT_EQ(page.resolved("--skin hencky or --skin-reference-s, not --jobs"),
            "“Hencky's law”, under “Skin law” or “The skin's reference at”, not --jobs");
}

}  // namespace
}  // namespace tensio::test
