#include "events/event_spool.h"

#include <thread>

#include <gtest/gtest.h>

namespace tensio::test {
namespace {

TEST(EventSpool, KeepsOrderThroughItsFileAndWhileBothSidesRun) {
  constexpr std::uint64_t kEarly = 20'000;  // several times what it holds in memory
  EventSpool spool;
  const auto write = [&](std::uint64_t first) {
    v1::Event event;
    event.mutable_sample()->set_source(std::string(100, 'x'));
    for (std::uint64_t frame = first; frame < first + kEarly; ++frame) {
      event.mutable_sample()->set_frame(frame);
      spool.write(event);
    }
  };
  write(0);
  const std::jthread writer([&] {
    write(kEarly);
    spool.flush();
    spool.close();
  });
  std::uint64_t next = 0;
  while (spool.read([&](const v1::Event& event) { ASSERT_EQ(event.sample().frame(), next++); },
                    std::chrono::milliseconds(10))) {
  }
  EXPECT_EQ(next, 2 * kEarly);
}

}  // namespace
}  // namespace tensio::test
