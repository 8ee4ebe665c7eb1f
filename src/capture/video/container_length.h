#pragma once

#include <filesystem>

namespace tensio {

// Whether an AVI, MP4, MOV or Matroska file is shorter than its own headers say. Demuxers play such
// a file up to the cut and report an ordinary end.
bool is_truncated_video(const std::filesystem::path& path);

}  // namespace tensio
