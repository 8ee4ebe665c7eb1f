#include "bus/history.h"

#include <random>

#include <gtest/gtest.h>

#include "bus/endpoints.h"
#include "events/events.h"

namespace tensio::test {
namespace {

// About a kilobyte that does not compress, and that follows from its number.
v1::Event numbered_event(const std::string& run_id, std::uint64_t sequence) {
  v1::Event event;
  event.set_run_id(run_id);
  event.set_sequence(sequence);
  std::minstd_rand random(sequence);
  for (int i = 0; i < 125; ++i) event.mutable_modulus()->add_loop_strain(1.0 / random());
  return event;
}

void add_run(History& history, const std::string& run_id, std::uint64_t count) {
  for (std::uint64_t sequence = 1; sequence <= count; ++sequence) {
    history.add(run_id, sequence, numbered_event(run_id, sequence).SerializeAsString());
    if (sequence % 100 == 0) history.tidy();
  }
}

// Each is checked against what was added.
std::vector<Position> all_after(const History& history, const Position& start) {
  std::vector<Position> found;
  v1::Request::History request;
  for (Position last = start;; last = found.back()) {
    request.set_run_id(last.run_id);
    request.set_after_sequence(last.sequence);
    v1::Reply reply;
    history.read(request, reply);
    if (reply.events().empty()) return found;
    for (const v1::Event& event : reply.events()) {
      EXPECT_EQ(event.SerializeAsString(),
                numbered_event(event.run_id(), event.sequence()).SerializeAsString());
      found.push_back({event.run_id(), event.sequence()});
    }
  }
}

TEST(History, GivesWhatFollowedFromFileAndMemoryAndAcrossRuns) {
  History history(1'000'000'000);
  add_run(history, "a", 8000);
  add_run(history, "b", 5);
  const std::vector<Position> found = all_after(history, {"a", 17});
  ASSERT_EQ(found.size(), 8000 - 17 + 5);
  EXPECT_EQ(found.front().sequence, 18);
  EXPECT_EQ(found.back().run_id, "b");
  EXPECT_EQ(all_after(history, {"unknown", 3}).size(), 5);
  EXPECT_TRUE(all_after(history, {"b", 5}).empty());
}

TEST(History, WhenFullItKeepsAnUnbrokenRecentPart) {
  constexpr std::uint64_t kEvents = 15'000;
  History history(2'000'000);
  add_run(history, "a", kEvents);
  const std::vector<Position> found = all_after(history, {});
  // Four megabytes in memory, and most of the file's two.
  EXPECT_GT(found.size(), 5000);
  EXPECT_LT(found.size(), 7000);
  EXPECT_EQ(found.back().sequence, kEvents);
  EXPECT_EQ(found.front().sequence, kEvents - found.size() + 1);
}

TEST(Endpoints, AHeartbeatCannotSendAClientToAnotherHost) {
  EXPECT_EQ(control_endpoint_for("tcp://bench:5750", "tcp://0.0.0.0:4000"), "tcp://bench:4000");
  EXPECT_EQ(control_endpoint_for("tcp://bench:5750", "tcp://other:4000"), "tcp://bench:4000");
  EXPECT_EQ(control_endpoint_for("ipc://bus", "tcp://other:4000"), "ipc://bus.control");
}

}  // namespace
}  // namespace tensio::test
