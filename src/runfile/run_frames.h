#pragma once

#include "model/frame_source.h"

namespace tensio {

// Judges a file by its first bytes, which are SQLite's.
bool is_run_file(const std::filesystem::path& path);

// The frames in a run file, with the numbers, times and settings that they were recorded with.
std::unique_ptr<FrameSource> open_run_frames(const Input& input, const SourceOptions& options);

}  // namespace tensio
