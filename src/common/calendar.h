// Dates and times of day as text.
#pragma once

#include <algorithm>
#include <array>
#include <ctime>
#include <string>

namespace tensio {

enum class TimeZone { kLocal, kUtc };

// `pattern` is strftime's. A damaged file may hold any time, so it is kept to years of four digits.
inline std::string date_text(const char* pattern, double unix_s, TimeZone zone = TimeZone::kLocal) {
  constexpr double kLatestUnixS = 1e11;
  const auto seconds = static_cast<std::time_t>(std::clamp(unix_s, 0.0, kLatestUnixS));
  std::tm parts{};
  (zone == TimeZone::kUtc ? gmtime_r : localtime_r)(&seconds, &parts);
  std::array<char, 100> text{};
  return {text.data(), std::strftime(text.data(), text.size(), pattern, &parts)};
}

}  // namespace tensio
