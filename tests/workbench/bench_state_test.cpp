#include <gmock/gmock.h>

#include "workbench/bench_state.h"
#include "workbench/setup.h"

namespace tensio::test {
namespace {

using testing::ElementsAre;
using testing::Pair;

template <typename Action>
std::optional<ErrorCode> refusal_of(const Action& action) {
  try {
    action();
    return std::nullopt;
  } catch (const UserError& error) {
    return error.error().code;
  }
}

BenchState watching(const OptionTexts& setup) {
  BenchState state(setup_options(), {}, 0);
  state.enter(BenchPhase::kWatching, setup);
  return state;
}

TEST(BenchState, AStaleEditOfAnotherOptionIsMerged) {
  BenchState state = watching({{"source", "file:a.png"}, {"needle", "18G"}});
  const std::uint64_t seen = state.version();
  state.enter(state.phase(), state.edited({{"needle_mm", {"0.7176", seen}}}));
  EXPECT_THAT(state.edited({{"source", {"file:b.png", seen}}}),
              ElementsAre(Pair("needle_mm", "0.7176"), Pair("source", "file:b.png")));
}

TEST(BenchState, AStaleEditThatWouldUndoAChangeIsRefused) {
  BenchState state = watching({{"needle", "18G"}});
  const std::uint64_t seen = state.version();
  state.enter(state.phase(), state.edited({{"needle_mm", {"0.7176", seen}}}));
  for (const Edits& edits : {Edits{{"needle_mm", {"2", seen}}},
                             {{"needle_mm", {"", seen}}},
                             {{"needle", {"18G", seen}}},
                             {{"px_per_mm", {"50", seen}}}})
    EXPECT_EQ(refusal_of([&] { std::ignore = state.edited(edits); }), ErrorCode::kStale);
  EXPECT_EQ(state.edited({{"needle_mm", {"0.7176", seen}}}), state.setup());
  EXPECT_THAT(state.edited({{"needle", {"18G", state.version()}}}),
              ElementsAre(Pair("needle", "18G")));
}

TEST(BenchState, ANewSourceLeavesBehindWhatWasDrawnOnTheOld) {
  const BenchState state = watching({{"source", "rig"}, {"roi", "0,0,99,99"}, {"gravity", "9.8"}});
  EXPECT_TRUE(state.edited({{"source", {"rig", 1}}}).contains("roi"));
  EXPECT_THAT(state.edited({{"source", {"browser", 1}}, {"fps", {"30", 1}}}),
              ElementsAre(Pair("fps", "30"), Pair("gravity", "9.8"), Pair("source", "browser")));
}

TEST(BenchState, APageCannotStartOrEndWhatItHasNotSeen) {
  BenchState state = watching({{"source", "rig"}});
  const std::uint64_t on_the_rig = state.version();
  state.enter(BenchPhase::kWatching, {{"source", "rig"}, {"gravity", "9.8"}});
  EXPECT_FALSE(refusal_of([&] { state.check_can_start(on_the_rig); }));
  state.enter(BenchPhase::kWatching, {{"source", "browser"}});
  EXPECT_EQ(refusal_of([&] { state.check_can_start(on_the_rig); }), ErrorCode::kStale);

  state.enter(BenchPhase::kRunning, state.setup());
  const std::uint64_t in_the_first_run = state.version();
  state.enter(BenchPhase::kRunning, {{"source", "browser"}, {"gravity", "9.8"}});
  EXPECT_FALSE(refusal_of([&] { state.check_can_end(in_the_first_run); }));
  EXPECT_EQ(refusal_of([&] { state.check_can_change_source(); }), ErrorCode::kBusy);
  state.enter(BenchPhase::kWatching, state.setup());
  state.enter(BenchPhase::kRunning, state.setup());
  EXPECT_EQ(refusal_of([&] { state.check_can_end(in_the_first_run); }), ErrorCode::kStale);
}

}  // namespace
}  // namespace tensio::test
