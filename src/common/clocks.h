#pragma once

#include <chrono>

namespace tensio {

// The wall clock, for saying when. It may jump.
inline double unix_now_s() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

// From an arbitrary start, for saying how long.
inline double steady_now_s() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace tensio
