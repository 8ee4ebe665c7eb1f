// Frames straight from Aravis. Its GStreamer element switches a camera's triggers off, gives up
// after two silent seconds, reads no packed pixels and leaves the socket's buffer small.
#pragma once

#include <arv.h>

#include "capture/cameras/genicam_pixels.h"
#include "capture/video/frame_stream.h"

namespace tensio {

// Starts a camera that has been set up, and holds it. `frames_per_s` is absent for a triggered one.
// Throws UserError.
std::unique_ptr<FrameStream> start_genicam_stream(ArvCamera* camera, const GenicamFormat& format,
                                                  std::optional<double> frames_per_s,
                                                  const NoticeSink& notify);

}  // namespace tensio
