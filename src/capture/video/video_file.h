#pragma once

#include "model/frame_source.h"

namespace tensio {

// Through GStreamer, or through ffmpeg if GStreamer cannot carry its pixels. Times are the frames'
// timestamps.
std::unique_ptr<FrameSource> open_video_file(const std::string& path, const SourceOptions& options);

}  // namespace tensio
