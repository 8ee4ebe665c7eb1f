// A progress bar on standard error, where that is a terminal.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

namespace tensio {

class Progress {
 public:
  // True about ten times a second.
  bool due();

  // `share` is absent where the length is not known.
  void show(std::uint64_t frames, std::optional<double> share) const;

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
  Clock::time_point shown_ = start_;
};

}  // namespace tensio
