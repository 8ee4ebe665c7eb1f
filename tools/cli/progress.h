// A progress bar on standard error, where that is a terminal.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include "common/clocks.h"

namespace tensio {

class Progress : public Ticker {
 public:
  // `share` is absent where the length is not known.
  void show(std::uint64_t frames, std::optional<double> share) const;

 private:
  double start_s_ = steady_now_s();
};

}  // namespace tensio
