// Where frames come from: stills, a video file, a run file, a camera, an RTSP stream or a user's
// GStreamer pipeline.
//
//   for (const Input& input : group_inputs(words)) {
//     const auto source = open_source(input, {});
//     while (const auto frame = source->next()) tracker.measure(frame->image);
//   }
#pragma once

#include "model/frame_source.h"

namespace tensio {

// Says what each word of a command line is. Stills that follow each other become one input. Throws
// UserError for a missing, empty or unreadable file, before anything is measured.
std::vector<Input> group_inputs(const std::vector<std::string>& words);

std::unique_ptr<FrameSource> open_source(const Input& input, const SourceOptions& options);

}  // namespace tensio
