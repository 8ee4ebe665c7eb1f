// The workbench without its HTTP server, used from several threads at once. ThreadSanitizer reaches
// the bench, the station, the broadcaster, the recorder and the doser through this.
#include <gmock/gmock.h>

#include "common/errors.h"
#include "runfile/run_reader.h"
#include "support/scratch.h"
#include "workbench/bench.h"
#include "workbench/setup.h"

namespace tensio::test {
namespace {

// As a page does that is open all the while.
std::jthread polling(std::function<void()> ask) {
  return std::jthread([ask = std::move(ask)](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(3))) ask();
  });
}

TEST(BenchThreads, RunsAreRecordedAndStoppedWhileOthersWatchAndChangeSettings) {
  const Scratch folder;
  BrowserCamera camera;
  const Catalogue catalogue(folder / "", camera, std::nullopt, {});
  const Shelf shelf(folder / "");
  Bench bench(folder / "", shelf, catalogue, {});
  Routes routes(setup_options());
  add_run_routes(routes, bench);
  const auto answer = [&](const std::string& path, const std::string& body = "") {
    std::ignore = routes.answer({!body.empty(), path, {}, body, steady_now_s()});
  };
  bench.open({{"source", {kRigSource}}, {"pump", {kVirtualPort}}, {"needle_mm", {"1.27"}}});
  const std::jthread others[] = {
      polling([&] { answer("/page/state"); }), polling([&] {
        std::ignore = std::tuple(bench.state(), bench.describe(routes.wording()), bench.picture());
      }),
      polling([&] { answer("/page/request", R"({"status": {}})"); })};

  for (const bool is_stopped : {true, false}) {
    const std::string ramp = "[[step]]\nkind = 'ramp'\nchange = 0.03\nseconds = ";
    std::optional<RunOutcome> outcome;
    bench.start_run({.programme_text = ramp + (is_stopped ? "200" : "2"),
                     .frames = true,
                     .ends_with_a_stop = true,
                     .on_end = [&](const RunOutcome& end) { outcome = end; }});
    const std::jthread stopper = polling([&] {
      v1::Status status;
      bench.rack().describe(status);
      if (!is_stopped || status.dose().travel_ul() == 0) return;
      answer("/page/settings", R"({"edits": {"gravity": {"value": "9.81", "version": 0}}})");
      answer(std::string(kStopPath), R"({"stop_pump": {}})");
    });
    for (; !outcome; bench.tend()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
    // On a slow machine the doser stops for stale samples, which also ends a run in order.
    if (!outcome->fault.starts_with("stale samples")) {
      EXPECT_EQ(outcome->fault, "");
      EXPECT_EQ(outcome->was_completed, !is_stopped);
    }
    const std::optional<v1::End> end = RunReader(outcome->path).end();
    ASSERT_TRUE(end);
    EXPECT_EQ(end->cut_short().empty(), outcome->was_completed);
  }
  EXPECT_TRUE(bench.shut_down());
}

}  // namespace
}  // namespace tensio::test
