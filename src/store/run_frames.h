#pragma once

#include "capture/frame_source.h"

namespace tensio {

// As `open_source`, and also the frames in a run file, with the numbers, times and settings that
// they were recorded with.
std::unique_ptr<FrameSource> open_frames(const Input& input, const SourceOptions& options);

}  // namespace tensio
