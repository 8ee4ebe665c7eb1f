#include "cli/progress.h"

#include <fmt/format.h>

#include "common/log.h"

namespace tensio {

bool Progress::due() {
  const SteadyClock::time_point now = SteadyClock::now();
  if (now - shown_ < std::chrono::milliseconds(100)) return false;
  shown_ = now;
  return true;
}

void Progress::show(std::uint64_t frames, std::optional<double> share) const {
  const double elapsed_s = std::chrono::duration<double>(SteadyClock::now() - start_).count();
  std::string text =
      fmt::format("{} frames, {:.0f} a second", frames, static_cast<double>(frames) / elapsed_s);
  if (share && *share > 0) {
    constexpr int kWidth = 24;
    text = fmt::format("[{:<{}}] {:3.0f} %  {}, {:.0f} s left",
                       std::string(static_cast<std::size_t>(*share * kWidth), '#'), kWidth,
                       100 * *share, text, elapsed_s * (1 / *share - 1));
  }
  show_status(text);
}

}  // namespace tensio
