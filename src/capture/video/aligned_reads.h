#pragma once

#include <string>

#include "capture/video/gstreamer.h"

namespace tensio {

// Makes a filesrc's large reads end on an aligned address. A raw frame is the last part of its
// Matroska block, and the demuxer copies every one that is not aligned, which costs about as much
// as measuring it. A read that falls short is left to the filesrc and its own errors.
void align_large_reads(GstElement* filesrc, const std::string& path);

}  // namespace tensio
