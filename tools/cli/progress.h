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
  using SteadyClock = std::chrono::steady_clock;
  SteadyClock::time_point start_ = SteadyClock::now();
  SteadyClock::time_point shown_ = start_;
};

}  // namespace tensio
