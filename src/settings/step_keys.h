// The keys that a programme's steps may have. They are defined as options are, so that the file's
// reader and the page's editor share their ranges, units and names.
#pragma once

#include "common/option.h"

namespace tensio {

inline constexpr std::size_t kMostInASweep = 100;
inline constexpr std::size_t kMostSteps = 10'000;
inline constexpr double kFastestStepHz = 2;
inline constexpr double kLeastAmplitude = 1e-3;

// The keys of a programme's steps. They have no targets, since a StepTable hands their values out.
const Options& step_keys();

}  // namespace tensio
