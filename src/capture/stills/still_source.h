#pragma once

#include "model/frame_source.h"

namespace tensio {

// Every page of every file, in order. Among several files, one that cannot be read gives a frame
// with a fault, and the rest are still read.
std::unique_ptr<FrameSource> open_stills(std::vector<std::filesystem::path> paths,
                                         const SourceOptions& options);

}  // namespace tensio
