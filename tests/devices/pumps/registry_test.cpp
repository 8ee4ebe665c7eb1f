// Each driver on a real pseudo-terminal, in real time.
#include "devices/pumps/registry.h"

#include <poll.h>
#include <pty.h>
#include <unistd.h>

#include <gmock/gmock.h>

#include "common/errors.h"
#include "support/emulated_pumps.h"

namespace tensio::test {
namespace {

// Every request of these protocols is sent in one piece, but two of GRBL's get no reply.
void serve_pump(const std::stop_token& stop, int port, EmulatedPump& pump) {
  const double start_s = steady_now_s();
  for (pollfd waiting{port, POLLIN, 0}; !stop.stop_requested();) {
    if (poll(&waiting, 1, 10) <= 0) continue;
    std::string bytes(256, 0);
    bytes.resize(std::max<ssize_t>(read(port, bytes.data(), bytes.size()), 0));
    pump.advance_to(steady_now_s() - start_s);
    for (; bytes.find_first_of("~\x85") == 0; bytes.erase(0, 1)) pump.hear(bytes.substr(0, 1));
    const std::string reply = bytes.empty() ? "" : pump.hear(bytes);
    EXPECT_EQ(write(port, reply.data(), reply.size()), std::ssize(reply));
  }
}

TEST(PumpDrivers, EachKnowsWhereItsPlungerWentOnARealPort) {
  for (const PumpDriver& driver : kPumpDrivers) {
    int near_end = 0, far_end = 0;
    ASSERT_EQ(openpty(&far_end, &near_end, nullptr, nullptr, nullptr), 0);
    const auto device = emulated_pump(driver.name);
    std::jthread server(serve_pump, far_end, std::ref(*device));
    auto pump = driver.open(
        Dialogue(open_serial_port(ttyname(near_end), driver.usual_baud), real_clock(), "the pump"),
        {.baud = driver.usual_baud, .syringe_mm = kSyringeMm, .most_rate_ul_per_s = 2});
    for (int tick = 0; tick < 8; ++tick) {
      pump->set_rate(tick < 2 ? 1 : -2);
      real_clock().sleep_until(steady_now_s() + 0.05);
    }
    pump->stop();
    const double travel_ul = pump->travel_ul();
    pump.reset();
    server = {};
    EXPECT_LT(device->travel_ul, 0) << driver.name;
    EXPECT_NEAR(travel_ul, device->travel_ul, 0.02) << driver.name;
    EXPECT_FALSE(device->is_running()) << driver.name;
    close(near_end);
    close(far_end);
  }
}

TEST(PumpDrivers, EachRefusesASilentLineAndARateOutOfItsReach) {
  for (const PumpDriver& driver : kPumpDrivers) {
    for (const bool is_cut : {true, false}) {
      VirtualClock clock;
      const auto device = emulated_pump(driver.name);
      const LineFaults faults{.is_cut = is_cut};
      const auto open = [&] {
        driver.open(
            Dialogue(std::make_unique<EmulatedLine>(*device, clock, faults, driver.usual_baud, 1),
                     clock, "the pump"),
            {.baud = driver.usual_baud, .syringe_mm = kSyringeMm, .most_rate_ul_per_s = 100});
      };
      EXPECT_THAT(open, testing::ThrowsMessage<UserError>(testing::HasSubstr(
                            is_cut ? "does not answer" : "cannot give 100 µL/s")));
      EXPECT_EQ(device->furthest_ul, 0);
    }
  }
}

}  // namespace
}  // namespace tensio::test
