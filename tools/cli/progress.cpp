#include "cli/progress.h"

#include <fmt/format.h>

#include "common/log.h"

namespace tensio {

void Progress::show(std::uint64_t frames, std::optional<double> share) const {
  const double elapsed_s = steady_now_s() - start_s_;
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
