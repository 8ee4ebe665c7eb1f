#pragma once

#include "capture/frame_source.h"

namespace tensio {

// A video file, a V4L2 camera or a user's pipeline, decoded on GStreamer's own threads. Times are
// the buffers' timestamps.
std::unique_ptr<FrameSource> open_video(const Input& input, const SourceOptions& options);

}  // namespace tensio
