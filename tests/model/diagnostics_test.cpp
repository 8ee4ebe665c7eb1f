#include "model/diagnostics.h"

#include <set>

#include <gmock/gmock.h>

#include "common/text.h"
#include "support/scratch.h"

namespace tensio::test {
namespace {

TEST(Diagnostics, TextIsNameCauseAndRemedyWithTheDetailsFilledIn) {
  EXPECT_EQ(Diagnostic(ResultWarning::kAgeing, -12.3).text(),
            "ageing: the modulus changes by -12 % during the burst, and this is its mean; see "
            "--topics cycle");
  EXPECT_EQ(Diagnostic(StopCause::kPumpFault, "{} stays text").text(), "pump fault: {} stays text");
  EXPECT_EQ(describe(Warning::kNoDensity), "no density: tension needs --delta-rho");
  EXPECT_EQ(describe(Failure::kNone), "");
}

// Each kind has a section, in the order of DiagnosticId, whose rows start with a name in backticks.
TEST(Diagnostics, TheManualListsEachOfThemAndNoOther) {
  using Entry = std::pair<std::size_t, std::string>;
  std::set<Entry> given;
  for (const DiagnosticWords& words : diagnostics_table())
    given.emplace(words.id.index(), words.name);

  std::set<Entry> listed;
  std::size_t sections = 0;
  const std::string manual = read_file(TENSIO_ROOT "/docs/diagnostics.md");
  for (const std::string_view line : split(manual, '\n')) {
    if (line.starts_with("## ")) ++sections;
    if (line.starts_with("| `")) listed.emplace(sections - 1, split(line, '`')[1]);
  }
  EXPECT_THAT(listed, testing::ContainerEq(given));
}

}  // namespace
}  // namespace tensio::test
