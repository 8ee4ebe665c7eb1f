// Subscribes to a live service on this machine, and says how long its samples took from the
// frame's arrival, and how many frames were lost.
#include <vector>

#include <fmt/format.h>

#include "bus/subscriber.h"
#include "common/clocks.h"
#include "common/statistics.h"

int main(int argc, char** argv) {
  using namespace tensio;
  if (argc != 2) return 2;
  Subscriber subscriber({argv[1]}, {.from_now = true});
  std::vector<double> delays_ms;
  std::uint64_t last_frame = 0;
  std::uint64_t measured = 0;
  v1::Event event;
  while (subscriber.receive(event, 10) && !event.has_end()) {
    if (!event.has_sample()) continue;
    delays_ms.push_back(1e3 * (unix_now_s() - event.sample().arrival_unix_s()));
    last_frame = event.sample().frame();
    measured += event.sample().has_tension_mn_per_m() ? 1 : 0;
  }
  const auto within = [&](double share) { return quantile_in_place(std::span(delays_ms), share); };
  fmt::print(
      "live: {} samples, {} with a tension, {} frames lost; arrival to subscriber: median {:.2f} "
      "ms, "
      "99 % {:.2f} ms, 99.9 % {:.2f} ms, worst {:.1f} ms\n",
      delays_ms.size(), measured, last_frame + 1 - delays_ms.size(), within(0.5), within(0.99),
      within(0.999), within(1));
  return 0;
}
