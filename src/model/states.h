// What a service and its doser are doing. The names are those on the wire.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

namespace tensio {

enum class RunState { kWaiting, kRunning, kPaused, kStalled, kEnded };

constexpr const char* name_of(RunState state) {
  return std::array{"waiting", "running", "paused", "stalled", "ended"}[static_cast<int>(state)];
}

enum class DoseActivity {
  kIdle,
  kWaiting,
  kDosing,
  kGrowing,
  kHolding,
  kMoving,
  kSettling,
  kOscillating,
  kDone,
  kStopped,
  kShedding,
  kTempering
};

inline constexpr std::array<std::string_view, 12> kDoseActivityNames = {
    "idle",     "waiting",     "dosing", "growing", "holding",  "moving",
    "settling", "oscillating", "done",   "stopped", "shedding", "tempering"};

constexpr std::string_view name_of(DoseActivity activity) {
  return kDoseActivityNames[static_cast<int>(activity)];
}

// A name from a later version counts as idle, which changes no result.
constexpr DoseActivity dose_activity_named(std::string_view name) {
  const auto* found = std::ranges::find(kDoseActivityNames, name);
  return found == kDoseActivityNames.end()
             ? DoseActivity::kIdle
             : static_cast<DoseActivity>(found - kDoseActivityNames.begin());
}

}  // namespace tensio
