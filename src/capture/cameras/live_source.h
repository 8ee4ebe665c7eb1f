#pragma once

#include "capture/cameras/camera_openers.h"

namespace tensio {

// A camera, an RTSP stream or a user's pipeline. Once a live one has given a frame, it is reopened
// whenever it fails or stalls, and `options.on_notice` is told. Without an opener, the kind of
// input chooses one.
std::unique_ptr<FrameSource> open_live_source(const Input& input, const SourceOptions& options,
                                              CameraOpener opener = nullptr);

}  // namespace tensio
